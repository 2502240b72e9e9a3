package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.WORK_FOLDER;
import static dev.nadir.benchmark.Commands.mosaic;
import static dev.nadir.benchmark.Commands.split;
import static dev.nadir.benchmark.Commands.words;
import static dev.nadir.benchmark.Rates.IMAGES;
import static dev.nadir.benchmark.Rates.THREADS;
import static dev.nadir.benchmark.Rates.TILE_PX;
import static dev.nadir.benchmark.Rates.engineTilesPerSecond;
import static dev.nadir.benchmark.Rates.measureInTurns;
import static dev.nadir.benchmark.Rates.medianRatio;
import static dev.nadir.benchmark.Rates.open;
import static dev.nadir.benchmark.Rates.tilesPerSecond;

import dev.nadir.bench.BenchFrames;
import dev.nadir.core.SegmentationCore;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.Workload;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;

/**
 * Measures tiles a second on real 1080p frames in memory, for the engine alone, for the whole
 * pipeline, and for the "host path", which is the pipeline without the engine.
 */
record FrameBenchmark(Scoreboard board) {
  private static final Window FRAME = new Window(0, 0, 1920, 1080);

  /** Two frames are in the pipeline at once, so that the engine never waits for the next one. */
  private static final int FRAMES_AT_ONCE = 2;

  /** The frames that are mapped beforehand, to store their scores. */
  private static final int STORED_FRAMES = 8;

  void run() throws Exception {
    Model model = Model.named("dsanet32");
    try (BenchFrames frames = new BenchFrames(IMAGES, FRAME);
        SegmentationCore int8 = open(model, Precision.INT8);
        SegmentationCore fp32 = open(model, Precision.FP32);
        Engine bothCores = int8.engines().open(TILE_PX, TILE_PX, Workload.SINGLE_TILE);
        StoredScoresEngine noEngine = new StoredScoresEngine(int8.tileEngine(), THREADS);
        Raster largeImage = Raster.open(mosaic(6000))) {
      AtomicLong nextFrame = new AtomicLong();
      ThreadLocal<byte[]> mask =
          ThreadLocal.withInitial(() -> new byte[FRAME.width() * FRAME.height()]);
      Map<String, DoubleSupplier> measurements = new LinkedHashMap<>();
      for (SegmentationCore core : List.of(fp32, int8)) {
        Precision precision = core.engineInfo().precision();
        IntSupplier mapFrame =
            () -> frames.segment(core, nextFrame.getAndIncrement(), mask.get()).tiles();
        measurements.put(
            precision + " engine", () -> engineTilesPerSecond(core.tileEngine(), frames));
        measurements.put(
            precision + " pipeline",
            () -> tilesPerSecond(Collections.nCopies(FRAMES_AT_ONCE, mapFrame)));
      }
      measurements.put(
          "int8 engine, both cores on a tile", () -> engineTilesPerSecond(bothCores, frames));
      IntSupplier hostFrame =
          () -> {
            Raster frame = frames.frame(nextFrame.getAndIncrement());
            return noEngine.run(frame, BenchFrames.sinks(frame, mask.get()));
          };
      IntSupplier hostFile =
          () -> noEngine.runToFile(largeImage, WORK_FOLDER.resolve("host.tif"), int8.legend());
      measurements.put(
          "host path", () -> tilesPerSecond(Collections.nCopies(FRAMES_AT_ONCE, hostFrame)));
      measurements.put("host path, file to file", () -> tilesPerSecond(List.of(hostFile)));

      for (int frame = 0; frame < STORED_FRAMES; frame++) {
        hostFrame.getAsInt();
      }
      // One round that does not count lets the JVM compile the hot code.
      measurements.values().forEach(DoubleSupplier::getAsDouble);
      Map<String, double[]> rates = measureInTurns(board, measurements);
      checkPipelineAgainstEngine(rates);
      checkEngineAgainstProcessorPeak(rates);
      checkSerialShare(hostFile);
    }
  }

  private void checkPipelineAgainstEngine(Map<String, double[]> rates) {
    board.expectAtLeast(
        "FP32 pipeline against its engine",
        medianRatio(rates, "fp32 pipeline", "fp32 engine"),
        0.95);
    board.expectAtLeast(
        "INT8 pipeline against its engine",
        medianRatio(rates, "int8 pipeline", "int8 engine"),
        0.85);
    board.expectAtLeast(
        "Host path against the INT8 engine", medianRatio(rates, "host path", "int8 engine"), 6);
  }

  /** Only the calling thread and an image's writing thread do work that no other can share. */
  private void checkSerialShare(IntSupplier mapFile) {
    Predicate<Thread> isSerial =
        thread -> thread == Thread.currentThread() || thread.getName().startsWith("nadir-write");
    long serialBeforeNs = Machine.processorTimeNs(isSerial);
    long allBeforeNs = Machine.processorTimeNs(thread -> true);
    for (int round = 0; round < 3 * board.rounds(); round++) {
      mapFile.getAsInt();
    }
    board.expectAtMost(
        "File to file, per cent of processor time on one thread",
        100.0
            * (Machine.processorTimeNs(isSerial) - serialBeforeNs)
            / (Machine.processorTimeNs(thread -> true) - allBeforeNs),
        5);
  }

  /**
   * Arithmetic is counted in GMAC, which are billions of multiply-accumulate operations. They are
   * counted as plain convolutions need them, so with Winograd's method a share can be above 1.
   */
  private void checkEngineAgainstProcessorPeak(Map<String, double[]> rates) throws Exception {
    if (!System.getProperty("os.arch").equals("amd64")) {
      System.out.println("The core's peak is measured only on x86-64.");
      return;
    }
    Path program = WORK_FOLDER.resolve("peak");
    TimedRun.execute(words(split("g++ -O2 -march=native native/peak/peak.cpp -o"), program));
    String[] peaks = TimedRun.execute(words(program)).output().strip().split(" ");
    System.out.println(
        "One core's peak: " + peaks[0] + " GMAC/s in FP32, " + peaks[1] + " in INT8");
    printShareOfPeak("FP32", rates.get("fp32 engine"), Double.parseDouble(peaks[0]));
    double int8Share =
        printShareOfPeak("INT8", rates.get("int8 engine"), Double.parseDouble(peaks[1]));
    if (Machine.hasVnni()) {
      board.expectAtLeast("INT8 engine against the peak", int8Share, 0.6);
    }
  }

  private static double printShareOfPeak(
      String precision, double[] tilesPerSecond, double corePeakGmacPerSecond) {
    double gmacPerTile = Networks.build("dsanet32", 5).multiplyAccumulates(TILE_PX) / 1e9;
    double peakTilesPerSecond = THREADS * corePeakGmacPerSecond / gmacPerTile;
    return Scoreboard.printMedian(
        precision + " engine, share of the peak",
        "",
        DoubleStream.of(tilesPerSecond).map(rate -> rate / peakTilesPerSecond));
  }
}
