package dev.nadir.benchmark;

import dev.nadir.bench.BenchFrames;
import dev.nadir.core.SegmentationCore;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import dev.nadir.system.WorkerPool;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Measures tiles a second, in short intervals that take turns. */
final class Rates {
  static final int THREADS = 2;
  static final int TILE_PX = 512;
  static final Path IMAGES = Path.of("../shared/datasets/dubai/val/images");

  /** The machine's speed drifts, so each measurement is short and is repeated often. */
  static final long INTERVAL_NS = 2_000_000_000L;

  private static final int INTERVALS_PER_ROUND = 3;

  private Rates() {}

  static SegmentationCore open(Model model, Precision precision) {
    return SegmentationCore.open(
        model,
        SegmentOptions.builder()
            .nativeGsd()
            .backend(Backend.CPU)
            .precision(precision)
            .threads(THREADS)
            .tilePx(TILE_PX)
            .overlapPx(64)
            .build());
  }

  static Map<String, double[]> measureInTurns(
      Scoreboard board, Map<String, DoubleSupplier> measurements) {
    Map<String, double[]> rates = new LinkedHashMap<>();
    int intervals = INTERVALS_PER_ROUND * board.rounds();
    for (int interval = 0; interval < intervals; interval++) {
      for (Map.Entry<String, DoubleSupplier> entry : measurements.entrySet()) {
        double[] values = rates.computeIfAbsent(entry.getKey(), name -> new double[intervals]);
        values[interval] = entry.getValue().getAsDouble();
      }
    }
    rates.forEach(
        (name, values) -> Scoreboard.printMedian(name, "tiles/s", DoubleStream.of(values)));
    return rates;
  }

  /** Divides measurements of the same turn, so that drift cancels out, and takes the median. */
  static double medianRatio(Map<String, double[]> rates, String dividend, String divisor) {
    return Scoreboard.printMedian(
        dividend + " / " + divisor,
        "",
        IntStream.range(0, rates.get(dividend).length)
            .mapToDouble(i -> rates.get(dividend)[i] / rates.get(divisor)[i]));
  }

  /** Keeps each of an engine's slots busy with one tile. */
  static double engineTilesPerSecond(Engine engine, BenchFrames frames) {
    List<IntSupplier> tasks = new ArrayList<>();
    for (Engine.Slot slot : engine.slots()) {
      PixelBuffer input = new PixelBuffer(TILE_PX, TILE_PX, slot.pixels(0));
      frames.frame(0).read(new Window(0, 0, TILE_PX, TILE_PX), input, 0, 0);
      tasks.add(
          () -> {
            slot.submit().join();
            return 1;
          });
    }
    return tilesPerSecond(tasks);
  }

  /** Repeats each task, which returns its number of tiles, on its own thread for one interval. */
  static double tilesPerSecond(List<IntSupplier> tasks) {
    long startNs = System.nanoTime();
    AtomicLong tiles = new AtomicLong();
    try (WorkerPool threads = new WorkerPool("bench", tasks.size())) {
      List<CompletableFuture<Void>> running = new ArrayList<>();
      for (IntSupplier task : tasks) {
        Runnable repeat =
            () -> {
              do {
                tiles.addAndGet(task.getAsInt());
              } while (System.nanoTime() - startNs < INTERVAL_NS);
            };
        running.add(CompletableFuture.runAsync(repeat, threads));
      }
      running.forEach(CompletableFuture::join);
    }
    return tiles.get() * 1e9 / (System.nanoTime() - startNs);
  }
}
