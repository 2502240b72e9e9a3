package dev.nadir.benchmark;

import java.nio.file.Files;

/**
 * What {@code ./benchmark} runs. It is no test. It needs an idle machine, and exits with 3 when a
 * target is missed.
 */
public final class Benchmark {
  private Benchmark() {}

  public static void main(String[] arguments) throws Exception {
    Files.createDirectories(Bench.WORK);
    Bench bench = new Bench(arguments.length > 1 ? Integer.parseInt(arguments[1]) : 5);
    System.out.println(Bench.processor());
    switch (arguments.length > 0 ? arguments[0] : "") {
      case "baseline" -> new RasterBenchmark(bench).baseline();
      case "scaling" -> new RasterBenchmark(bench).scaling();
      case "video" -> new StreamBenchmark(bench).video();
      case "serve" -> new ServeBenchmark(bench).run(); case "measuring" -> new MeasuringBenchmark(bench).run(); case "live" ->
          new StreamBenchmark(bench)
              .live(arguments.length > 1 ? Integer.parseInt(arguments[1]) : 10);
      default -> {
        System.err.println(
            "Usage: ./benchmark baseline|scaling|video|serve|measuring [ROUNDS], or ./benchmark live [MINUTES]");
        System.exit(2);
      }
    }
    System.exit(bench.allMet() ? 0 : 3);
  }
}
