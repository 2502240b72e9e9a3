package dev.nadir.benchmark;

import dev.nadir.geo.Affine;
import dev.nadir.json.Json;
import dev.nadir.raster.Raster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Measures how {@code report} and {@code change} grow with ten times the pixels, and with many
 * zones.
 */
record ReportBenchmark(Scoreboard board) {
  private static final int SMALL_PX = 4000;
  private static final int LARGE_PX = 12650;

  void run() throws Exception {
    for (int sidePx : List.of(SMALL_PX, LARGE_PX)) {
      TimedRun.execute(
          Commands.words(
              "./nadir", "segment", Commands.mosaic(sidePx), "--force", "-o", mask(sidePx)));
    }
    TimedRun small = report(SMALL_PX, 3);
    compare("report, ten times the pixels", small, report(LARGE_PX, 3), 10);
    compare("report, 10,000 zones against 9", small, report(SMALL_PX, 100), 2);
    compare("change, ten times the pixels", change(SMALL_PX), change(LARGE_PX), 10);
  }

  private void compare(String name, TimedRun less, TimedRun more, double maxTimes) {
    System.out.printf(
        Locale.ROOT,
        "%s: from %.1f s and %.0f MB to %.1f s and %.0f MB%n",
        name,
        less.seconds(),
        less.peakMb(),
        more.seconds(),
        more.peakMb());
    board.expectAtMost("Memory", more.peakMb() / less.peakMb(), 1.5);
    board.expectAtMost("Time", more.seconds() / less.seconds(), maxTimes);
  }

  private static Path mask(int sidePx) {
    return Commands.WORK_FOLDER.resolve("mask-" + sidePx + ".tif");
  }

  private static TimedRun report(int sidePx, int zonesPerSide) throws Exception {
    List<Path> outputs =
        Stream.of("csv", "html", "kmz", "mbtiles")
            .map(ending -> Commands.WORK_FOLDER.resolve("report." + ending))
            .toList();
    return TimedRun.execute(
        Commands.words(
            "./nadir",
            "report",
            mask(sidePx),
            "--force",
            "--zones",
            zones(sidePx, zonesPerSide),
            "-o",
            outputs));
  }

  private static TimedRun change(int sidePx) throws Exception {
    Path image = Commands.mosaic(sidePx);
    return TimedRun.execute(
        Commands.words(
            "./nadir",
            "change",
            image,
            image,
            "--force",
            "-o",
            Commands.WORK_FOLDER.resolve("change.tif")));
  }

  /** A lattice of overlapping diamonds, in the mask's own coordinates. */
  private static Path zones(int sidePx, int perSide) throws IOException {
    Affine onMap;
    try (Raster mask = Raster.open(mask(sidePx))) {
      onMap =
          mask.georeference()
              .geotransform()
              .orElseThrow()
              .scaled((double) sidePx / perSide, (double) sidePx / perSide);
    }
    List<Object> features = new ArrayList<>();
    for (int zone = 0; zone < perSide * perSide; zone++) {
      double x = zone % perSide + 0.5;
      double y = Math.floorDiv(zone, perSide) + 0.5;
      List<List<Double>> ring =
          IntStream.rangeClosed(0, 4)
              .mapToDouble(corner -> corner % 4 * Math.PI / 2)
              .mapToObj(
                  angle ->
                      List.of(
                          onMap.x(x + 0.8 * Math.cos(angle), y),
                          onMap.y(x, y + 0.8 * Math.sin(angle))))
              .toList();
      features.add(
          Map.of(
              "type",
              "Feature",
              "geometry",
              Map.of("type", "Polygon", "coordinates", List.of(ring))));
    }
    return Files.writeString(
        Commands.WORK_FOLDER.resolve("zones.geojson"),
        Json.write(Map.of("type", "FeatureCollection", "features", features)));
  }
}
