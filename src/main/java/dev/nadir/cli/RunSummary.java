package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.flightmap.MapSummary;
import dev.nadir.model.Model;
import dev.nadir.stream.RecordingRun;
import dev.nadir.stream.RunStats;
import dev.nadir.stream.RunStatsSummary;
import dev.nadir.summary.EngineSummary;
import java.nio.file.Files;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code nadir run} did, as text and as JSON. */
record RunSummary(
    Model model, String sourceName, RecordingRun.Result result, @Nullable MapSummary map) {
  /**
   * What {@code --json} prints.
   *
   * @param output the result folder
   * @param linesLost how many lines of the log could not be written
   */
  record Document(
      @JsonUnwrapped EngineSummary engine,
      String source,
      @Nullable String output,
      @Nullable String video,
      long linesLost,
      @JsonUnwrapped RunStatsSummary figures,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable MapSummary map) {}

  /** The status line's text while the run goes on. */
  static String statusText(RunStats.Snapshot statistics) {
    if (statistics.framesSegmented() == 0) {
      return "waiting for the first frame";
    }
    String text =
        Console.format(
            "%d frames, %.1f FPS, age %.0f ms, %d dropped",
            statistics.framesSegmented(),
            statistics.recentFps(),
            statistics.lastAgeMs(),
            statistics.framesDropped());
    if (statistics.lastConfidence().isPresent()) {
      text += Console.format(", confidence %.2f", statistics.lastConfidence().getAsDouble());
    }
    return text;
  }

  Document json() {
    return new Document(
        Summary.engine(model, result.lastSegmentation()),
        sourceName,
        Objects.toString(result.folder(), null),
        Objects.toString(result.video(), null),
        result.linesLost(),
        RunStatsSummary.from(result.statistics()),
        map);
  }

  List<String> lines() {
    RunStats.Snapshot statistics = result.statistics();
    List<String> lines = Summary.engineLines(model, result.lastSegmentation());
    lines.add(
        Console.format(
            "%s: %d frames in, %d segmented, %d dropped",
            sourceName,
            statistics.framesIn(),
            statistics.framesSegmented(),
            statistics.framesDropped()));
    if (map != null) {
      lines.add(mapLine(map));
    }
    if (statistics.framesSegmented() > 0) {
      lines.add(speedLine(statistics));
      lines.addAll(Summary.confidenceLines(model, statistics.confidence()));
      if (!statistics.framesInDoubt().isEmpty()) {
        lines.add(doubtsLine(statistics));
      }
      Stream.of(result.folder(), result.video())
          .filter(path -> path != null && Files.exists(path))
          .forEach(path -> lines.add("Wrote " + path));
    }
    if (result.linesLost() > 0) {
      lines.add(result.linesLost() + " lines could not be written to the log");
    }
    return lines;
  }

  private static String mapLine(MapSummary map) {
    return Console.format(
            "%s: %.2f ha at %.0f cm, from %d frames",
            map.file(), map.areaM2() / 1e4, 100 * map.cellM(), map.frames())
        + (map.medianGapM() == null
            ? ", each placed by its pose alone"
            : Console.format(
                ", of which %d were matched and agree to %.2f m",
                map.matchedFrames(), map.medianGapM()))
        + (map.delayS() == null
            ? ""
            : Console.format("; the camera's delay is taken as %.2f s", map.delayS()));
  }

  private static String speedLine(RunStats.Snapshot statistics) {
    return Console.format(
        "%.1f FPS and %.1f tiles/s over %.1f s; age %.0f ms (median), %.0f ms (p99), %.0f ms (max)",
        statistics.fps(),
        statistics.tilesPerSecond(),
        statistics.seconds(),
        statistics.medianAgeMs(),
        statistics.p99AgeMs(),
        statistics.maxAgeMs());
  }

  private static String doubtsLine(RunStats.Snapshot statistics) {
    return statistics.framesInDoubt().entrySet().stream()
        .map(doubt -> doubt.getValue() + " " + doubt.getKey())
        .collect(Collectors.joining(", ", "Frames in doubt: ", ""));
  }
}
