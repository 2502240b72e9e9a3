package dev.nadir.geo;

/**
 * GeoTIFF's description of a coordinate system, kept as stored so that it can be written back
 * unchanged.
 */
public record GeoKeys(int[] directory, double[] doubles, byte[] ascii) {
  /** No coordinate system. */
  public static final GeoKeys NONE = new GeoKeys(new int[0], new double[0], new byte[0]);
}
