/**
 * Reads windows of images, and writes masks and previews. Only {@link dev.nadir.raster.Raster} is
 * supported; the rest is internal.
 */
package dev.nadir.raster;
