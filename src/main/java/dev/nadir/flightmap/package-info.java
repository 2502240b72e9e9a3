/**
 * Internal: joins a flight's frames into one map. {@link dev.nadir.flightmap.FlightMap} is the
 * place to start.
 */
package dev.nadir.flightmap;
