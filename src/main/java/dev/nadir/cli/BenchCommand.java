package dev.nadir.cli;

import dev.nadir.bench.EngineBench;
import dev.nadir.bench.Timing;
import dev.nadir.device.Processor;
import dev.nadir.engine.Engine;
import dev.nadir.engine.select.Engines;
import dev.nadir.engine.select.Workload;
import dev.nadir.files.Json;
import dev.nadir.model.Model;
import dev.nadir.raster.DemoScene;
import dev.nadir.tiling.Run;
import dev.nadir.tiling.TileSize;
import dev.nadir.tiling.TilingOptions;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "bench", description = "Time the engine alone: its latency and throughput.")
final class BenchCommand implements Runnable {
  @Option(
      names = "--warmUp",
      order = 1,
      paramLabel = "MS",
      description = "Run this long before timing. Default: 200.")
  private double warmUpMs = 200;

  @Option(
      names = "--duration",
      order = 2,
      paramLabel = "S",
      description = "Time for at least this long. Default: 3.")
  private double durationSeconds = 3;

  @Option(
      names = "--iterations",
      order = 3,
      paramLabel = "N",
      description = "Time at least this many queries. Default: 10.")
  private int iterations = 10;

  @Option(
      names = "--tile",
      order = 20,
      paramLabel = "PX",
      description = "The side of a tile. Default: the model's, or 512.")
  private @Nullable Integer tilePx;

  @Mixin private EngineFlags flags;
  @Mixin private Console console;

  @Override
  public void run() {
    EngineBench bench = new EngineBench(warmUpMs, durationSeconds, iterations);
    Model model = flags.modelOrUntrained(console);
    Engines engines = Engines.of(model, flags.options(console), DemoScene::tiles);
    TileSize tile = TileSize.of(model, TilingOptions.ofTile(tilePx), engines);
    Timing single;
    try (Engine engine = engines.open(tile.width(), tile.height(), Workload.SINGLE)) {
      single = bench.run(engine, 1);
    }
    try (Engine engine = engines.open(tile.width(), tile.height(), Workload.TILES)) {
      double tilesPerSecond = bench.tilesPerSecond(engine);
      Run run = Run.of(engines, engine, tile, 0, 0);
      Map<String, Object> json = Summary.engineFields(model, run);
      json.putAll(
          Json.object(
              "throughputQps",
              single.queriesPerSecond(),
              "tilesPerSecond",
              tilesPerSecond,
              "latencyMs",
              Json.object(
                  "min",
                  single.minMs(),
                  "max",
                  single.maxMs(),
                  "mean",
                  single.meanMs(),
                  "median",
                  single.medianMs(),
                  "p90",
                  single.percentileMs(90),
                  "p95",
                  single.percentileMs(95),
                  "p99",
                  single.percentileMs(99))));
      List<String> lines = Summary.engineLines(model, run);
      lines.add(
          Console.format(
              "Host: %s, %d threads. The model is timed as rewritten, by the host's clock.",
              Processor.current().name(), flags.options(console).threads()));
      lines.add(Console.format("Throughput: %.2f qps", single.queriesPerSecond()));
      lines.add(
          Console.format(
              "Latency: min = %.3f ms, max = %.3f ms, mean = %.3f ms, median = %.3f ms,"
                  + " percentile(90%%) = %.3f ms, percentile(95%%) = %.3f ms, percentile(99%%) ="
                  + " %.3f ms",
              single.minMs(),
              single.maxMs(),
              single.meanMs(),
              single.medianMs(),
              single.percentileMs(90),
              single.percentileMs(95),
              single.percentileMs(99)));
      lines.add(
          Console.format(
              "With several tiles in flight, as segment runs: %.2f tiles/s", tilesPerSecond));
      console.result(json, lines);
    }
  }
}
