/** The local page and the HTTP API, on Quarkus. Internal. */
@NullMarked
package dev.nadir.server;

import org.jspecify.annotations.NullMarked;
