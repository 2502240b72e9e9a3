/** The local page and the HTTP API, on Quarkus. Internal. */
@NullMarked
package dev.nadir.server;

import io.quarkus.runtime.Quarkus;

import org.jspecify.annotations.NullMarked;
