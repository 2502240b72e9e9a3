package dev.nadir.benchmark;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Times whole processes side by side, in alternating runs. It is no test. From the project's root:
 *
 * <pre>java src/test/java/dev/nadir/benchmark/Benchmark.java [baseline|scaling] [ROUNDS]</pre>
 *
 * <p>It needs {@code ../shared/tools}, python3-gdal, python3-numpy and GNU time, and a machine that
 * is otherwise idle. It exits with 3 when a target is missed.
 */
public final class Benchmark {
  private static final Path WORK = Path.of("target/benchmark");
  private static final List<String> TILING =
      List.of("--tile", "512", "--overlap", "64", "--threads", "2");
  private static final String STRIPS = "COMPRESS=LZW";

  private record Figures(double seconds, double megabytes) {}

  private final int rounds;
  private boolean allMet = true;

  private Benchmark(int rounds) {
    this.rounds = rounds;
  }

  public static void main(String[] arguments) throws Exception {
    Files.createDirectories(WORK);
    String cpuinfo = Files.readString(Path.of("/proc/cpuinfo"));
    boolean vnni = cpuinfo.contains("_vnni");
    System.out.println(
        cpuinfo
                .lines()
                .filter(line -> line.matches("(model name|cpu family|model)\\s*:.*"))
                .distinct()
                .map(line -> line.replaceAll("\\s+", " "))
                .collect(Collectors.joining("; "))
            + "; "
            + Runtime.getRuntime().availableProcessors()
            + " cores; "
            + (vnni ? "with" : "no")
            + " VNNI");
    Benchmark benchmark = new Benchmark(arguments.length > 1 ? Integer.parseInt(arguments[1]) : 5);
    if (arguments.length > 0 && arguments[0].equals("scaling")) {
      benchmark.scaling();
    } else {
      benchmark.baseline(vnni ? 2 : 1.3);
    }
    System.exit(benchmark.allMet ? 0 : 3);
  }

  private void baseline(double target) throws Exception {
    String mosaic = mosaic(12000, "");
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put(
        "baseline.py",
        join(
            List.of(
                "/usr/bin/python3",
                "-B",
                "../shared/tools/baseline.py",
                "engines/dsanet32.onnx",
                mosaic,
                WORK + "/baseline.tif"),
            TILING));
    commands.put("nadir", nadir(mosaic));
    commands.put("nadir --precision fp32", join(nadir(mosaic), List.of("--precision", "fp32")));
    List<Figures> medians = compare(commands);
    System.out.printf(
        Locale.ROOT,
        "FP32 against the baseline: %.2f times%n",
        medians.get(0).seconds / medians.get(2).seconds);
    check(
        "Speed against the baseline",
        medians.get(0).seconds / medians.get(1).seconds,
        target,
        Double.POSITIVE_INFINITY);
    check("Peak memory, MB", medians.get(1).megabytes, 0, 1000);
  }

  private void scaling() throws Exception {
    for (String layout : List.of("", STRIPS)) {
      String name = layout.isEmpty() ? "tiled" : "LZW strips";
      Map<String, List<String>> commands = new LinkedHashMap<>();
      commands.put("6000 px, " + name, nadir(mosaic(6000, layout)));
      commands.put("19000 px, " + name, nadir(mosaic(19000, layout)));
      List<Figures> medians = compare(commands);
      check("Time ratio", medians.get(1).seconds / medians.get(0).seconds, 0, 11);
      check("Memory ratio", medians.get(1).megabytes / medians.get(0).megabytes, 0, 1.5);
      check("Peak memory, MB", medians.get(1).megabytes, 0, 1000);
    }
  }

  private static List<String> nadir(String input) {
    return join(
        List.of(
            "./nadir", "segment", input, "-o", WORK + "/nadir.tif", "--force", "--backend", "cpu"),
        TILING);
  }

  private static String mosaic(int side, String option) throws Exception {
    Path file = WORK.resolve("mosaic-" + side + (option.isEmpty() ? "" : "-strips") + ".tif");
    if (!Files.exists(file)) {
      Path draft = WORK.resolve("draft.tif");
      run(
          join(
              List.of(
                  "/usr/bin/python3",
                  "-B",
                  "../shared/tools/mosaic.py",
                  String.valueOf(side),
                  draft.toString()),
              option.isEmpty() ? List.of() : List.of(option)));
      Files.move(draft, file);
    }
    return file.toString();
  }

  private List<Figures> compare(Map<String, List<String>> commands) throws Exception {
    // The first call may build, which is not what is being timed.
    run(List.of("./nadir", "--version"));
    Map<String, List<Figures>> runs = new LinkedHashMap<>();
    for (int round = 0; round < rounds; round++) {
      for (Map.Entry<String, List<String>> command : commands.entrySet()) {
        runs.computeIfAbsent(command.getKey(), name -> new ArrayList<>())
            .add(run(command.getValue()));
      }
    }
    List<Figures> medians = new ArrayList<>();
    runs.forEach(
        (name, figures) -> {
          double[] seconds = figures.stream().mapToDouble(Figures::seconds).sorted().toArray();
          double peak = figures.stream().mapToDouble(Figures::megabytes).max().orElseThrow();
          medians.add(new Figures(seconds[rounds / 2], peak));
          System.out.printf(
              Locale.ROOT,
              "%-24s %6.2f s (%.2f to %.2f), %4.0f MB%n",
              name,
              seconds[rounds / 2],
              seconds[0],
              seconds[rounds - 1],
              peak);
        });
    return medians;
  }

  private static Figures run(List<String> command) throws Exception {
    Path measured = WORK.resolve("measured");
    Path log = WORK.resolve("log");
    if (new ProcessBuilder(
                join(List.of("/usr/bin/time", "-f", "%e %M", "-o", measured.toString()), command))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start()
            .waitFor()
        != 0) {
      throw new IllegalStateException(command + " failed: " + Files.readString(log));
    }
    String[] fields = Files.readString(measured).strip().split(" ");
    return new Figures(Double.parseDouble(fields[0]), Double.parseDouble(fields[1]) * 1024 / 1e6);
  }

  private void check(String name, double value, double min, double max) {
    boolean met = value >= min && value <= max;
    allMet &= met;
    System.out.printf(
        Locale.ROOT,
        "%s: %.2f (the target is %s): %s%n",
        name,
        value,
        min > 0 ? "at least " + min : "at most " + max,
        met ? "met" : "MISSED");
  }

  private static List<String> join(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
