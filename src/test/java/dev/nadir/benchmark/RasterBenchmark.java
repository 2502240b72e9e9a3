package dev.nadir.benchmark;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** {@code segment} on large rasters. */
record RasterBenchmark(Bench bench) {
  void baseline() throws Exception {
    Path mosaic = Bench.mosaic(12000);
    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put(
        "baseline.py",
        Bench.words(
            Bench.split("/usr/bin/python3 -B ../shared/tools/baseline.py engines/dsanet32.onnx"),
            mosaic,
            Bench.WORK.resolve("baseline.tif"),
            Bench.TILING));
    commands.put("nadir", Bench.segment(mosaic));
    commands.put(
        "nadir --precision fp32", Bench.words(Bench.segment(mosaic), "--precision", "fp32"));
    List<Bench.Figures> medians = bench.compare(commands);
    System.out.printf(
        Locale.ROOT,
        "FP32 against the baseline: %.2f times%n",
        medians.get(0).seconds() / medians.get(2).seconds());
    bench.atLeast(
        "Speed against the baseline",
        medians.get(0).seconds() / medians.get(1).seconds(),
        Bench.hasVnni() ? 2 : 1.3);
    bench.atMost("Peak memory, MB", medians.get(1).megabytes(), 1000);
  }

  void scaling() throws Exception {
    for (String[] layout : new String[][] {{}, {"COMPRESS=LZW"}}) {
      String name = layout.length == 0 ? "tiled" : "LZW strips";
      Map<String, List<String>> commands = new LinkedHashMap<>();
      commands.put("6000 px, " + name, Bench.segment(Bench.mosaic(6000, layout)));
      commands.put("19000 px, " + name, Bench.segment(Bench.mosaic(19000, layout)));
      List<Bench.Figures> medians = bench.compare(commands);
      bench.atMost("Time ratio", medians.get(1).seconds() / medians.get(0).seconds(), 11);
      bench.atMost("Memory ratio", medians.get(1).megabytes() / medians.get(0).megabytes(), 1.5);
      bench.atMost("Peak memory, MB", medians.get(1).megabytes(), 1000);
    }
  }
}
