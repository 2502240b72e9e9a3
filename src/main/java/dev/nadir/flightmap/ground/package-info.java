/** Internal: cameras over the ground, in the metres of a UTM zone. */
package dev.nadir.flightmap.ground;
