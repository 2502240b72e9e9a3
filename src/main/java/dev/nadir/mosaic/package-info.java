/** Internal: reads a folder of georeferenced tiles as one image. */
package dev.nadir.mosaic;
