/** Internal: matches overlapping frames, and adjusts their cameras together. */
package dev.nadir.flightmap.align;
