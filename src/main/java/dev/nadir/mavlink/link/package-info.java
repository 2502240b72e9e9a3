/** Internal: the connections that carry MAVLink: UDP, TCP and serial ports. */
package dev.nadir.mavlink.link;
