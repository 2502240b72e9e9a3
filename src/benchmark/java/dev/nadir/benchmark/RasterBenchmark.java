package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.TILING;
import static dev.nadir.benchmark.Commands.WORK_FOLDER;
import static dev.nadir.benchmark.Commands.mosaic;
import static dev.nadir.benchmark.Commands.segment;
import static dev.nadir.benchmark.Commands.split;
import static dev.nadir.benchmark.Commands.words;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Measures {@code segment} on large rasters. */
record RasterBenchmark(Scoreboard board) {
  /** Compares Nadir with the usual Python pipeline of GDAL, numpy and ONNX Runtime. */
  void againstPython() throws Exception {
    Path image = mosaic(12000);
    List<String> onTwoCores = split("taskset -c 0,1");
    List<String> baseline =
        split("/usr/bin/python3 -B ../shared/tools/baseline.py engines/dsanet32.onnx");
    List<String> oneThread = split("--tile 512 --overlap 64 --threads 1");
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put(
        "baseline.py",
        words(onTwoCores, baseline, image, WORK_FOLDER.resolve("baseline.tif"), TILING));
    commands.put("nadir", words(onTwoCores, segment(image)));
    commands.put(
        "nadir --precision fp32", words(onTwoCores, segment(image), "--precision", "fp32"));
    commands.put(
        "nadir on one core",
        words(split("taskset -c 0"), segment(Path.of("./nadir"), image, oneThread)));

    List<TimedRun> medians = board.compareTimes(commands);
    TimedRun python = medians.get(0);
    TimedRun int8 = medians.get(1);
    TimedRun fp32 = medians.get(2);
    TimedRun oneCore = medians.get(3);
    boolean hasVnni = Machine.hasVnni();
    board.expectAtLeast(
        "Speed against the baseline", python.seconds() / int8.seconds(), hasVnni ? 3.5 : 2.5);
    board.expectAtLeast("FP32 against the baseline", python.seconds() / fp32.seconds(), 1.8);
    board.expectAtLeast(
        "Two cores against one, start-up aside",
        oneCore.jsonNumber("seconds") / int8.jsonNumber("seconds"),
        1.8);
    board.expectAtMost("Peak memory, MB", Math.max(int8.peakMb(), fp32.peakMb()), 300);
  }

  /** Compares mapping an image at a fifth of its resolution with only reading it. */
  void fineImagery() throws Exception {
    Path image = mosaic(12000);
    List<String> options = split("--force --json --backend cpu --gsd 250");
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put("gdalinfo -checksum", words("gdalinfo", "-checksum", image));
    commands.put(
        "nadir --gsd 250",
        words(
            "./nadir", "segment", image, "-o", WORK_FOLDER.resolve("nadir.tif"), options, TILING));
    List<TimedRun> medians = board.compareTimes(commands);
    board.expectAtLeast(
        "Fine imagery against gdalinfo", medians.get(0).seconds() / medians.get(1).seconds(), 1.4);
    board.expectAtMost("Peak memory, MB", medians.get(1).peakMb(), 300);
  }

  /** Prints accuracy, as mean intersection over union, and time for several tiles and overlaps. */
  void tiling() throws Exception {
    Map<String, List<String>> commands = new LinkedHashMap<>();
    for (String tileAndOverlap : split("256/64 512/0 512/32 512/64 512/128 1024/64")) {
      List<String> tiling =
          split("--threads 2 --tile " + tileAndOverlap.replace("/", " --overlap "));
      List<String> evaluate =
          split("./nadir eval ../shared/datasets/dubai/val --json --backend cpu");
      double miou = TimedRun.execute(words(evaluate, tiling)).jsonNumber("miou");
      commands.put(
          String.format(Locale.ROOT, "%s: mIoU %.4f", tileAndOverlap, miou),
          segment(Path.of("./nadir"), mosaic(6000), tiling));
    }
    board.compareTimes(commands);
  }

  /** Checks how time and memory grow when a raster has ten times the pixels. */
  void scaling() throws Exception {
    checkGrowth("tiled", mosaic(6000), mosaic(19000));
    checkGrowth("LZW strips", Commands.stripMosaic(6000), Commands.stripMosaic(19000));
  }

  private void checkGrowth(String layout, Path smallImage, Path largeImage) throws Exception {
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put("6000 px, " + layout, segment(smallImage));
    commands.put("19000 px, " + layout, segment(largeImage));
    List<TimedRun> medians = board.compareTimes(commands);
    TimedRun small = medians.get(0);
    TimedRun large = medians.get(1);
    board.expectAtMost("Time ratio", large.seconds() / small.seconds(), 11);
    board.expectAtMost("Memory ratio", large.peakMb() / small.peakMb(), 1.5);
    board.expectAtMost("Peak memory, MB", large.peakMb(), 1000);
  }
}
