package dev.nadir.geo;

/**
 * An image's place on the ground, in the terms of GeoTIFF's tags. An array is empty where the tag
 * is absent.
 */
public record Georeference(double[] pixelScale, double[] tiePoints, double[] matrix, GeoKeys keys) {
  /** A plain picture's. */
  public static final Georeference NONE =
      new Georeference(new double[0], new double[0], new double[0], GeoKeys.NONE);

  /** Whether it ties pixels to coordinates. */
  public boolean isPlaced() {
    return tiePoints.length > 0 || matrix.length > 0;
  }
}
