/** What the page shows of a flight while it is flown. Internal. */
@NullMarked
package dev.nadir.server.live;

import org.jspecify.annotations.NullMarked;
