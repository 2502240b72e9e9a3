/** Reads the points, lines and polygons that people draw in a GIS, and places them on an image. */
package dev.nadir.vector.drawn;
