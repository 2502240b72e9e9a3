package dev.nadir.raster;

import java.nio.file.Path;

/** GDAL's programs, for the files that Nadir does not read itself. */
final class Gdal {
  private Gdal() {}

  /** The command that turns {@code file} into one that Nadir reads. */
  static String advice(Path file) {
    String name = file.toString().startsWith("-") ? "./" + file : file.toString();
    String quoted = name.matches("[\\w./+-]+") ? name : "'" + name.replace("'", "'\\''") + "'";
    return "convert it with: gdal_translate -co TILED=YES -co COMPRESS=DEFLATE "
        + quoted
        + " converted.tif";
  }
}
