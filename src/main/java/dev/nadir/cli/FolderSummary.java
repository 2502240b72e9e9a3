package dev.nadir.cli;

import dev.nadir.LandClass;
import dev.nadir.files.Json;
import dev.nadir.model.Model;
import dev.nadir.tiling.ClassCover;
import dev.nadir.tiling.FolderJob;
import dev.nadir.tiling.Report;
import dev.nadir.tiling.ReportJson;
import dev.nadir.tiling.Run;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The results of a folder, as text and as JSON. */
record FolderSummary(
    Model model, Run engine, List<LandClass> classes, List<FolderJob.Result> results, Path folder) {
  private List<Report> reports() {
    return results.stream().map(FolderJob.Result::report).filter(Objects::nonNull).toList();
  }

  long failed() {
    return results.stream().filter(result -> result.error() != null).count();
  }

  private long alreadyDone() {
    return results.size() - reports().size() - failed();
  }

  private long pixels(LandClass landClass) {
    return reports().stream()
        .flatMap(report -> report.classes().stream())
        .filter(cover -> cover.id() == landClass.id())
        .mapToLong(ClassCover::pixels)
        .sum();
  }

  Map<String, Object> json() {
    Map<String, Object> json = ReportJson.engine(model, engine);
    json.putAll(
        Json.object(
            "segmented",
            reports().size(),
            "skipped",
            alreadyDone(),
            "failed",
            failed(),
            "tiles",
            reports().stream().mapToLong(Report::tiles).sum(),
            "tilesSkipped",
            reports().stream().mapToLong(Report::tilesSkipped).sum(),
            "seconds",
            reports().stream().mapToDouble(Report::seconds).sum(),
            "classes",
            classes.stream()
                .map(
                    landClass ->
                        Json.object(
                            "id",
                            landClass.id(),
                            "name",
                            landClass.name(),
                            "pixels",
                            pixels(landClass)))
                .toList(),
            "files",
            results.stream().map(FolderSummary::json).toList()));
    return json;
  }

  private static Map<String, Object> json(FolderJob.Result result) {
    Map<String, Object> json =
        Json.object(
            "input",
            result.input().toString(),
            "output",
            result.mask().toString(),
            "status",
            result.error() != null ? "failed" : result.report() == null ? "skipped" : "segmented");
    if (result.error() != null) {
      json.put("error", result.error());
    } else if (result.report() != null) {
      json.putAll(
          Json.object(
              "notes",
              result.report().run().notes(),
              "classes",
              ReportJson.classes(result.report())));
    }
    return json;
  }

  List<String> lines() {
    List<String> lines = Summary.engineLines(model, engine);
    double seconds = reports().stream().mapToDouble(Report::seconds).sum();
    lines.add(
        Console.format(
            "%d segmented into %s, %d skipped as finished, %d failed",
            reports().size(), folder, alreadyDone(), failed()));
    double total = classes.stream().mapToDouble(landClass -> (double) pixels(landClass)).sum();
    if (total > 0) {
      lines.add(
          Console.format(
              "%.2f s, %.1f tiles/s",
              seconds, reports().stream().mapToDouble(Report::tiles).sum() / seconds));
      classes.stream()
          .filter(landClass -> pixels(landClass) > 0)
          .forEach(
              landClass ->
                  lines.add(
                      Console.format(
                          "  %3d  %5.1f%%  %s",
                          landClass.id(),
                          100 * (double) pixels(landClass) / total,
                          landClass.name())));
    }
    results.stream()
        .filter(result -> result.error() != null)
        .forEach(result -> lines.add("Failed: " + result.input()));
    return lines;
  }
}
