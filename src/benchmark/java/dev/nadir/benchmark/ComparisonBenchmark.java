package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.TILING;
import static dev.nadir.benchmark.Commands.WORK_FOLDER;
import static dev.nadir.benchmark.Commands.mosaic;
import static dev.nadir.benchmark.Commands.segment;
import static dev.nadir.benchmark.Commands.words;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;

/** Compares this checkout with another build of Nadir, on a small and on a large raster. */
record ComparisonBenchmark(Scoreboard board) {
  private static final Path SMALL_IMAGE =
      Path.of("../shared/rasters/aerial_10cm_lzw_nodata255.tif");

  private static final String FIRST_RELEASE = "e3a3147";
  private static final String HOST_RATE = "host path, file to file";

  void againstCommit(String revision) throws Exception {
    Path launcher = unpack(revision).resolve("nadir");
    for (Path image : List.of(SMALL_IMAGE, mosaic(6000))) {
      double ratio = timeRatio(launcher, revision, image);
      System.out.printf(
          Locale.ROOT, "This checkout is %.2f times as fast as %s%n", ratio, revision);
    }
  }

  /** Checks the targets that are set against the first release. */
  void againstFirstRelease() throws Exception {
    Path release = unpack(FIRST_RELEASE);
    Path launcher = release.resolve("nadir");
    board.expectAtLeast(
        "Speed in the default precision",
        timeRatio(launcher, FIRST_RELEASE, mosaic(12000)),
        Machine.hasVnni() ? 1.25 : 1.8);
    board.expectAtLeast(
        "Speed in FP32",
        timeRatio(launcher, FIRST_RELEASE, mosaic(12000), "--precision", "fp32"),
        1.4);

    // Each has a benchmark of its own for an engine that returns at once. That of the release looks
    // for the data beside its folder.
    Path shared = release.resolveSibling("shared");
    if (!Files.exists(shared)) {
      Files.createSymbolicLink(shared, Path.of("../shared").toAbsolutePath());
    }
    DoubleStream.Builder ratios = DoubleStream.builder();
    for (int round = 0; round < board.rounds(); round++) {
      ratios.add(hostRate(Path.of("./benchmark")) / hostRate(release.resolve("benchmark")));
    }
    board.expectAtLeast(
        "File to file with no engine",
        Scoreboard.printMedian("Against the release", "", ratios.build()),
        1.5);
  }

  /** The benchmark's exit code is ignored, as it may miss one of its other targets. */
  private static double hostRate(Path benchmark) throws Exception {
    Process process =
        new ProcessBuilder(words(benchmark, "frames", 1)).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    String line =
        output
            .lines()
            .filter(printed -> printed.startsWith(HOST_RATE))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException(benchmark + " failed: " + output));
    System.out.println(benchmark + ": " + line);
    return Double.parseDouble(line.substring(HOST_RATE.length()).strip().split(" ")[0]);
  }

  /** Unpacks and builds a commit of this repository, and returns its folder. */
  private static Path unpack(String revision) throws Exception {
    String hash =
        TimedRun.execute(
                words(
                    "git",
                    "rev-parse",
                    "--short",
                    "--verify",
                    "--end-of-options",
                    revision + "^{commit}"))
            .output()
            .strip();
    Path folder = WORK_FOLDER.resolve("commit-" + hash).toAbsolutePath();
    if (!Files.exists(folder.resolve("nadir"))) {
      Path archive = Files.createDirectories(folder).resolve("source.tar");
      TimedRun.execute(words("git", "archive", "-o", archive, hash));
      TimedRun.execute(words("tar", "xf", archive, "-C", folder));
    }
    TimedRun.execute(words(folder.resolve("nadir"), "--version"));
    return folder;
  }

  /** {@code executable} is {@code bin/nadir} of an unpacked native bundle. */
  void againstNativeImage(Path executable) throws Exception {
    board.expectAtMost(
        "The image's time against the JVM's, small",
        timeRatio(executable, "native", SMALL_IMAGE),
        0.5);
    board.expectAtLeast(
        "The image's speed against the JVM's, large",
        1 / timeRatio(executable, "native", mosaic(12000)),
        0.9);
  }

  /** The other program's time divided by this checkout's. */
  private double timeRatio(Path other, String name, Path image, String... options)
      throws Exception {
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put("checkout, " + image.getFileName(), words(segment(image), List.of(options)));
    commands.put(
        name + ", " + image.getFileName(), words(segment(other, image, TILING), List.of(options)));
    List<TimedRun> medians = board.compareTimes(commands);
    return medians.get(1).seconds() / medians.get(0).seconds();
  }
}
