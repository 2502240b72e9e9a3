package dev.nadir.raster.tiff;

import dev.nadir.geo.GeoKeys;
import dev.nadir.geo.Georeference;
import java.util.Arrays;

/**
 * The numbers of the TIFF tags and values that Nadir uses, as the TIFF 6.0 and GeoTIFF
 * specifications name them. It also converts a georeference to and from tags.
 */
public final class TiffTags {
  public static final int SUBFILE_TYPE = 254;
  public static final int WIDTH = 256;
  public static final int HEIGHT = 257;
  public static final int BITS_PER_SAMPLE = 258;
  public static final int COMPRESSION = 259;
  public static final int PHOTOMETRIC = 262;
  static final int FILL_ORDER = 266;
  public static final int STRIP_OFFSETS = 273;
  public static final int SAMPLES_PER_PIXEL = 277;
  static final int ROWS_PER_STRIP = 278;
  public static final int STRIP_BYTE_COUNTS = 279;
  public static final int PLANAR_CONFIGURATION = 284;
  static final int PREDICTOR = 317;
  public static final int COLOR_MAP = 320;
  public static final int TILE_WIDTH = 322;
  public static final int TILE_HEIGHT = 323;
  public static final int TILE_OFFSETS = 324;
  public static final int TILE_BYTE_COUNTS = 325;
  static final int SUB_DIRECTORIES = 330;
  public static final int EXTRA_SAMPLES = 338;
  public static final int SAMPLE_FORMAT = 339;
  static final int JPEG_TABLES = 347;

  static final int PIXEL_SCALE = 33550;
  static final int TIE_POINTS = 33922;
  static final int MATRIX = 34264;
  static final int GEO_KEYS = 34735;
  static final int GEO_DOUBLES = 34736;
  static final int GEO_ASCII = 34737;
  public static final int GDAL_METADATA = 42112;
  public static final int GDAL_NO_DATA = 42113;

  // Bits of SUBFILE_TYPE.
  public static final int SUBFILE_OVERVIEW = 1;
  static final int SUBFILE_NO_DATA_MASK = 4;

  // Values of PHOTOMETRIC, the colour space.
  static final int WHITE_IS_ZERO = 0;
  public static final int BLACK_IS_ZERO = 1;
  public static final int RGB = 2;
  public static final int PALETTE = 3;
  static final int NO_DATA_MASK = 4;
  static final int YCBCR = 6;

  // Values of SAMPLE_FORMAT.
  static final int FORMAT_UNSIGNED = 1;
  static final int FORMAT_SIGNED = 2;
  public static final int FORMAT_FLOAT = 3;

  // Values of PREDICTOR.
  static final int PREDICTOR_NONE = 1;
  static final int PREDICTOR_HORIZONTAL = 2;
  static final int PREDICTOR_FLOAT = 3;

  // Values of PLANAR_CONFIGURATION: a pixel's bands side by side, or each band on its own.
  public static final int PLANAR_INTERLEAVED = 1;
  static final int PLANAR_SEPARATE = 2;

  private TiffTags() {}

  /** Reads an image's GeoTIFF tags. */
  public static Georeference georeference(TiffDirectory directory) {
    GeoKeys keys =
        new GeoKeys(
            Arrays.stream(directory.integers(GEO_KEYS)).mapToInt(key -> (int) key).toArray(),
            directory.doubles(GEO_DOUBLES),
            directory.bytes(GEO_ASCII));
    return new Georeference(
        directory.doubles(PIXEL_SCALE),
        directory.doubles(TIE_POINTS),
        directory.doubles(MATRIX),
        keys);
  }

  /** Adds the GeoTIFF tags for a georeference. */
  public static void putGeoreference(TiffDirectoryWriter directory, Georeference georeference) {
    directory
        .doubles(PIXEL_SCALE, georeference.pixelScale())
        .doubles(TIE_POINTS, georeference.tiePoints())
        .doubles(MATRIX, georeference.matrix())
        .shorts(GEO_KEYS, georeference.keys().directory())
        .doubles(GEO_DOUBLES, georeference.keys().doubles())
        .ascii(GEO_ASCII, georeference.keys().ascii());
  }
}
