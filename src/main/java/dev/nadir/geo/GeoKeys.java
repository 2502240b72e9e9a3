package dev.nadir.geo;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * GeoTIFF's description of a coordinate system, kept as stored so that it can be written back
 * unchanged.
 */
public record GeoKeys(int[] directory, double[] doubles, byte[] ascii) {
  /** No coordinate system. */
  public static final GeoKeys NONE = new GeoKeys(new int[0], new double[0], new byte[0]);

  static final int MODEL = 1024;
  static final int RASTER_TYPE = 1025;
  static final int GEOGRAPHIC_CODE = 2048;
  static final int PROJECTED_CODE = 3072;
  static final int PROJECTED_CITATION = 3073;
  static final int LINEAR_UNIT = 3076;

  static final int MODEL_PROJECTED = 1;
  static final int MODEL_GEOGRAPHIC = 2;
  static final int USER_DEFINED = 32767;

  /** How ArcGIS, and GDAL after it, keep a system that the keys cannot describe. */
  static final String WKT_PREFIX = "ESRI PE String = ";

  private static final int ENTRY = 4;
  private static final int IN_DOUBLES = 34736;
  private static final int IN_ASCII = 34737;

  /** The keys for a system that came as text. */
  static GeoKeys of(Crs crs) {
    if (crs.epsg() > 0 && crs.epsg() < USER_DEFINED) {
      boolean geographic = crs.isGeographic();
      return new GeoKeys(
          new int[] {
            1,
            1,
            0,
            3,
            MODEL,
            0,
            1,
            geographic ? MODEL_GEOGRAPHIC : MODEL_PROJECTED,
            RASTER_TYPE,
            0,
            1,
            1,
            geographic ? GEOGRAPHIC_CODE : PROJECTED_CODE,
            0,
            1,
            crs.epsg()
          },
          new double[0],
          new byte[0]);
    }
    byte[] text =
        (WKT_PREFIX + crs.wkt().orElse("").replace('|', '_') + "|")
            .getBytes(StandardCharsets.UTF_8);
    return new GeoKeys(
        new int[] {
          1,
          1,
          0,
          3,
          MODEL,
          0,
          1,
          USER_DEFINED,
          RASTER_TYPE,
          0,
          1,
          1,
          PROJECTED_CITATION,
          IN_ASCII,
          text.length,
          0
        },
        new double[0],
        text);
  }

  /** Whether coordinates are those of pixels' centres, and not of their corners. */
  boolean pixelIsPoint() {
    return code(RASTER_TYPE) == 2;
  }

  /** A key's code, or 0. */
  int code(int key) {
    return find(key, 0).map(at -> directory[at + 3]).orElse(0);
  }

  /** A key's EPSG code, or 0 where it is absent or user-defined. */
  int epsg(int key) {
    return code(key) < USER_DEFINED ? code(key) : 0;
  }

  double[] numbers(int key) {
    return find(key, IN_DOUBLES)
        .filter(at -> fits(at, doubles.length))
        .map(
            at ->
                Arrays.copyOfRange(
                    doubles, directory[at + 3], directory[at + 3] + directory[at + 2]))
        .orElse(new double[0]);
  }

  /** The value of the first of these keys that is set. */
  OptionalDouble number(int... keys) {
    return Arrays.stream(keys).mapToObj(this::numbers).flatMapToDouble(Arrays::stream).findFirst();
  }

  String text(int key) {
    return find(key, IN_ASCII)
        .filter(at -> fits(at, ascii.length))
        .map(
            at ->
                new String(ascii, directory[at + 3], directory[at + 2], StandardCharsets.UTF_8)
                    .replaceFirst("[|\0]+$", ""))
        .orElse("");
  }

  private boolean fits(int at, int length) {
    return directory[at + 2] >= 0
        && directory[at + 3] >= 0
        && directory[at + 2] <= length - directory[at + 3];
  }

  private Optional<Integer> find(int key, int where) {
    return IntStream.range(1, directory.length / ENTRY)
        .map(entry -> entry * ENTRY)
        .filter(at -> directory[at] == key && directory[at + 1] == where)
        .boxed()
        .findFirst();
  }
}
