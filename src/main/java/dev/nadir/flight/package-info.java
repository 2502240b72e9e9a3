/**
 * Internal: a run with its autopilot, its map and its radio. {@link dev.nadir.flight.FlightRun} is
 * the place to start.
 */
package dev.nadir.flight;
