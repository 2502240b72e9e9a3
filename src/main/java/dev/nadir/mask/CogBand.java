package dev.nadir.mask;

import dev.nadir.raster.tiff.TiffDirectoryWriter;

/**
 * What the bytes given to a {@link CogWriter} mean, and how they are stored in the Cloud Optimized
 * GeoTIFF (COG). The byte 255 is always no data. Thread-safe.
 */
interface CogBand {
  /** Adds the tags that say what a sample is. {@code fullSize} is false for an overview. */
  void addTags(TiffDirectoryWriter directory, boolean fullSize);

  /**
   * Makes one row of an overview from the two rows that start at {@code upperStart} and {@code
   * lowerStart}. Each result stands for 2 x 2 pixels; an odd last column is used twice.
   */
  void halve(byte[] rows, int upperStart, int lowerStart, int width, byte[] half, int halfStart);

  /** A TIFF tile's samples, as a zlib stream. */
  byte[] compress(byte[] tile);
}
