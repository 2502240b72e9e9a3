package dev.nadir.raster;

/** A sound file that uses something that Nadir's own readers lack, and that GDAL may read. */
final class UnsupportedFormat extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnsupportedFormat(String what) {
    super(what);
  }
}
