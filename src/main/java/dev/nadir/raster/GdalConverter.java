package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.gdal.GdalAdvice;
import dev.nadir.raster.tiff.TiffFile;
import dev.nadir.system.WorkerPool;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs the installed GDAL programs to convert a file that Nadir does not read itself. */
final class GdalConverter {
  /**
   * The extensions of the files that are passed to GDAL. Others are not, because GDAL would make a
   * raster even from a table of numbers.
   */
  static final Set<String> EXTENSIONS =
      Set.of(
          "jp2", "j2k", "jpx", "ecw", "sid", "vrt", "img", "ntf", "nitf", "pix", "webp", "bmp",
          "gif", "jxl", "bil", "bsq", "bip");

  /**
   * Turns off GDAL's network access. A virtual raster (VRT) may name a source on any host, and
   * Nadir contacts no host that its user did not name.
   */
  private static final Map<String, String> OFFLINE_ENVIRONMENT =
      Map.of(
          "PROJ_NETWORK",
          "OFF",
          "CPL_VSIL_CURL_ALLOWED_FILENAME",
          "none",
          "GDAL_HTTP_PROXY",
          "none://offline",
          "GDAL_HTTPS_PROXY",
          "none://offline",
          "GDAL_SKIP",
          "HTTP WMS WMTS WCS OGCAPI DAAS EEDAI PLMOSAIC NGW STACIT STACTA PostGISRaster netCDF",
          "GDAL_VRT_ENABLE_PYTHON",
          "NO",
          "no_proxy",
          "",
          "NO_PROXY",
          "");

  private static final Pattern SIZE_LINE = Pattern.compile("(?m)^Size is (\\d{1,10}), (\\d{1,10})");

  private GdalConverter() {}

  /**
   * Converts a file to a temporary GeoTIFF, whose disk space is freed when the caller closes it.
   *
   * @param unsupportedFeature why the file needs GDAL, for the message if GDAL is not installed
   */
  static TiffFile convert(Path file, String unsupportedFeature) {
    try (TempFolder folder = new TempFolder()) {
      String source = nameForGdal(file);
      Matcher size =
          SIZE_LINE.matcher(run(file, folder, "gdalinfo", "-nomd", "-noct", "-nogcp", source));
      if (size.find()) {
        RasterLimits.requireSides(
            file, Long.parseLong(size.group(1)), Long.parseLong(size.group(2)));
      }
      Path converted = folder.resolve("converted.tif");
      run(
          file,
          folder,
          "gdal_translate",
          "-q",
          "--config",
          "GDAL_TIFF_INTERNAL_MASK",
          "YES",
          "-of",
          "GTiff",
          "-co",
          "TILED=YES",
          "-co",
          "COMPRESS=DEFLATE",
          "-co",
          "ZLEVEL=1",
          "-co",
          "BIGTIFF=YES",
          source,
          converted.toString());
      return TiffFile.open(converted, file);
    } catch (IOException notInstalled) {
      throw new BadInputException(
          file,
          "uses "
              + unsupportedFeature
              + ", which Nadir reads only through GDAL's programs. Install them (gdal-bin), or "
              + GdalAdvice.convert(file),
          notInstalled);
    }
  }

  /** GDAL takes a TIFF's first image, unless it is told where another starts. */
  private static String nameForGdal(Path file) {
    if (TiffFile.hasMagic(RasterFiles.magic(file))) {
      try (TiffFile tiff = TiffFile.open(file, file)) {
        if (tiff.startsWithThumbnail()) {
          return "GTIFF_DIR:off:" + tiff.main().offset() + ":" + file.toAbsolutePath();
        }
      }
    }
    return file.toAbsolutePath().toString();
  }

  /** Runs a GDAL program, and returns what it printed. */
  private static String run(Path file, TempFolder folder, String... command) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("log").toFile());
    builder.environment().putAll(OFFLINE_ENVIRONMENT);
    Process process = builder.start();
    try {
      int exitCode = WorkerPool.await(process.onExit()).exitValue();
      String output = SystemFiles.text(folder.resolve("log")).orElse("");
      // GDAL reports a VRT's missing source as an error, and may still exit with 0.
      Optional<String> error =
          output
              .lines()
              .filter(line -> line.startsWith("ERROR") && !line.contains("PROJ"))
              .findFirst();
      if (exitCode != 0 || error.isPresent()) {
        throw new BadInputException(
            file,
            "GDAL cannot read it: "
                + error.orElse("exit code " + exitCode).replaceFirst("^ERROR \\d+: ", ""));
      }
      return output;
    } finally {
      process.destroyForcibly();
    }
  }
}
