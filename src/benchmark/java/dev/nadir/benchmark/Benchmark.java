package dev.nadir.benchmark;

import dev.nadir.system.Installation;
import java.nio.file.Files;
import java.nio.file.Path;

/** The program that {@code ./benchmark} starts. It needs an idle machine. */
public final class Benchmark {
  private static final int DEFAULT_ROUNDS = 3;
  private static final int DEFAULT_LIVE_MINUTES = 10;
  private static final int DEFAULT_STROKES = 8;
  private static final int EXIT_BAD_USAGE = 2;
  private static final int EXIT_TARGET_MISSED = 3;

  private static final String USAGE =
      """
      Usage: ./benchmark speed|peers|fine|frames|release|scaling|tiling|video|serve|measuring|teach|map|report [ROUNDS]
             ./benchmark compare COMMIT [ROUNDS], or native EXECUTABLE [ROUNDS]
             ./benchmark live [MINUTES], or strokes MODEL [STROKES], or loops\
      """;

  private Benchmark() {}

  /** Runs the benchmark that the first argument names. */
  public static void main(String[] arguments) throws Exception {
    Installation.configureNativeLibraries();
    Files.createDirectories(Commands.WORK_FOLDER);
    String name = arguments.length > 0 ? arguments[0] : "";
    int requiredArguments = name.matches("compare|native|strokes") ? 2 : 1;
    if (arguments.length < requiredArguments) {
      exitWithUsage();
    }
    // The optional last argument counts minutes, strokes or rounds.
    int count =
        switch (name) {
          case "live" -> DEFAULT_LIVE_MINUTES;
          case "strokes" -> DEFAULT_STROKES;
          default -> DEFAULT_ROUNDS;
        };
    if (arguments.length > requiredArguments) {
      count = Integer.parseInt(arguments[requiredArguments]);
    }
    Scoreboard board = new Scoreboard(count);
    System.out.println(Machine.describeProcessor());
    switch (name) {
      case "speed" -> {
        new RasterBenchmark(board).againstPython();
        new RasterBenchmark(board).fineImagery();
        new PeerBenchmark(board).run();
        new FrameBenchmark(board).run();
      }
      case "peers" -> new PeerBenchmark(board).run();
      case "fine" -> new RasterBenchmark(board).fineImagery();
      case "release" -> new ComparisonBenchmark(board).againstFirstRelease();
      case "frames" -> new FrameBenchmark(board).run();
      case "scaling" -> new RasterBenchmark(board).scaling();
      case "tiling" -> new RasterBenchmark(board).tiling();
      case "compare" -> new ComparisonBenchmark(board).againstCommit(arguments[1]);
      case "native" -> new ComparisonBenchmark(board).againstNativeImage(Path.of(arguments[1]));
      case "video" -> new StreamBenchmark(board).videoFile();
      case "serve" -> new ServeBenchmark(board).run();
      case "measuring" -> new MeasuringCostBenchmark(board).run();
      case "report" -> new ReportBenchmark(board).run();
      case "map" -> new MapBenchmark(board).run();
      case "teach" -> new TeachBenchmark(board).speed();
      case "strokes" -> new TeachBenchmark(board).accuracy(arguments[1], count);
      case "live" -> new StreamBenchmark(board).liveStream(count);
      default -> exitWithUsage();
    }
    System.exit(board.allTargetsMet() ? 0 : EXIT_TARGET_MISSED);
  }

  private static void exitWithUsage() {
    System.err.println(USAGE);
    System.exit(EXIT_BAD_USAGE);
  }
}
