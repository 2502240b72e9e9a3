/**
 * Internal: MAVLink 1 and 2, the protocol of ArduPilot and PX4. {@link dev.nadir.mavlink.Companion}
 * talks on a link, and {@link dev.nadir.mavlink.FlightLog} reads a recording.
 */
package dev.nadir.mavlink;
