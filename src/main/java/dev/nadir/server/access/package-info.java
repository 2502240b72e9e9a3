/** Who may reach the server, and how: its token, its addresses and its certificate. Internal. */
@NullMarked
package dev.nadir.server.access;

import org.jspecify.annotations.NullMarked;
