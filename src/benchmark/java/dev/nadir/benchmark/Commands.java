package dev.nadir.benchmark;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The command lines and input files that several benchmarks share. */
final class Commands {
  /** Holds the inputs, which are kept from run to run, and the outputs. */
  static final Path WORK_FOLDER = Path.of("target/benchmark");

  /** A Python with numpy and Pillow, and perhaps OpenVINO. */
  static final String PYTHON = System.getenv().getOrDefault("NADIR_BENCHMARK_PYTHON", "python3");

  static final List<String> TILING = split("--tile 512 --overlap 64 --threads 2");

  /** Turns resampling off, so that the number of tiles does not depend on the model. */
  static final List<String> NATIVE_GSD = split("--gsd native");

  private Commands() {}

  /** Joins words, and lists of words, into one command. */
  static List<String> words(Object... parts) {
    return Stream.of(parts)
        .flatMap(part -> part instanceof List<?> list ? list.stream() : Stream.of(part))
        .map(String::valueOf)
        .toList();
  }

  static List<String> split(String text) {
    return List.of(text.split(" "));
  }

  /** This checkout's {@code segment} on two threads. */
  static List<String> segment(Path input) {
    return segment(Path.of("./nadir"), input, TILING);
  }

  static List<String> segment(Path program, Path input, List<String> tiling) {
    Path mask = WORK_FOLDER.resolve("nadir.tif");
    List<String> options = split("--force --json --backend cpu");
    return words(program, "segment", input, "-o", mask, options, NATIVE_GSD, tiling);
  }

  /** A square GeoTIFF of real imagery, in tiles with Deflate. It is made on first use. */
  static Path mosaic(int sidePx) throws Exception {
    return makeMosaic("mosaic-" + sidePx + ".tif", sidePx, List.of());
  }

  /** The same as a PNG, for FFmpeg, which reads a TIFF in tiles as black. */
  static Path mosaicPicture(int sidePx) throws Exception {
    Path picture = WORK_FOLDER.resolve("mosaic-" + sidePx + ".png");
    if (!Files.exists(picture)) {
      TimedRun.execute(words("gdal_translate", "-q", mosaic(sidePx), picture));
    }
    return picture;
  }

  /** A GeoTIFF in strips, with LZW. */
  static Path stripMosaic(int sidePx) throws Exception {
    return makeMosaic("mosaic-" + sidePx + "-strips.tif", sidePx, List.of("COMPRESS=LZW"));
  }

  private static Path makeMosaic(String name, int sidePx, List<String> gdalOptions)
      throws Exception {
    Path file = WORK_FOLDER.resolve(name);
    if (!Files.exists(file)) {
      Path draft = WORK_FOLDER.resolve("draft.tif");
      List<String> tool = split("/usr/bin/python3 -B ../shared/tools/mosaic.py");
      TimedRun.execute(words(tool, sidePx, draft, gdalOptions));
      Files.move(draft, file);
    }
    return file;
  }
}
