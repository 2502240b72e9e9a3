package dev.nadir.bench;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.pipeline.StageClock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * The result of timing frames through the whole pipeline, one after another.
 *
 * @param latencyMs the times from a frame's pixels to its finished mask
 * @param stagesMs for each stage, by its name, how long it was busy with each frame
 */
public record FrameBench(
    SegmentationInfo segmentation,
    double fps,
    Statistics latencyMs,
    Map<String, Statistics> stagesMs) {
  /** Warms up, and then times frames for as long as the schedule says. */
  public static FrameBench measure(SegmentationCore core, TimedFrames frames, Schedule schedule) {
    long warmUpStartNs = System.nanoTime();
    SegmentationInfo run = frames.mapNext(core).segmentation();
    while (System.nanoTime() - warmUpStartNs < schedule.warmUpMs() * 1e6) {
      frames.mapNext(core);
    }
    DoubleStream.Builder decodeMs = DoubleStream.builder();
    List<StageClock.Stage> stages = List.of(StageClock.Stage.values());
    List<DoubleStream.Builder> busyMs =
        stages.stream().map(stage -> DoubleStream.builder()).toList();
    DoubleStream.Builder latenciesMs = DoubleStream.builder();
    long firstNs = System.nanoTime();
    int count = 0;
    while (count < schedule.iterations()
        || System.nanoTime() - firstNs < schedule.durationS() * 1e9) {
      long[] busyBeforeNs = stages.stream().mapToLong(core.stages()::busyNs).toArray();
      long startNs = System.nanoTime();
      decodeMs.add(frames.mapNext(core).decodeNs() / 1e6);
      latenciesMs.add((System.nanoTime() - startNs) / 1e6);
      for (int i = 0; i < stages.size(); i++) {
        busyMs.get(i).add((core.stages().busyNs(stages.get(i)) - busyBeforeNs[i]) / 1e6);
      }
      Clock.SYSTEM.sleepUntil(System.nanoTime() + (long) (schedule.idleMs() * 1e6));
      count++;
    }
    double fps = count * 1e9 / (System.nanoTime() - firstNs);
    Map<String, Statistics> stagesMs = new LinkedHashMap<>();
    if (frames.includeDecoding()) {
      stagesMs.put("decode", statistics(decodeMs));
    }
    for (int i = 0; i < stages.size(); i++) {
      stagesMs.put(stages.get(i).toString(), statistics(busyMs.get(i)));
    }
    return new FrameBench(run, fps, statistics(latenciesMs), stagesMs);
  }

  private static Statistics statistics(DoubleStream.Builder samples) {
    double[] values = samples.build().toArray();
    return Statistics.of(values.length, i -> values[i]);
  }

  /** The stage with the longest median busy time. */
  public String bottleneck() {
    return Collections.max(
            stagesMs.entrySet(), Comparator.comparingDouble(stage -> stage.getValue().median()))
        .getKey();
  }

  /** A table with a row for each stage, and one for the whole frame. */
  public ResultTable table(List<String> notes, List<Float> percentiles) {
    List<String> columns = new ArrayList<>(List.of("stage"));
    latencyMs.byName(percentiles).keySet().forEach(name -> columns.add(name + "Ms"));
    columns.add("shareOfFrame");
    List<ResultTable.Row> rows = new ArrayList<>();
    stagesMs.forEach((stage, timesMs) -> rows.add(row(stage, timesMs, percentiles)));
    rows.add(row("frame to mask", latencyMs, percentiles));
    return new ResultTable(columns, rows, notes);
  }

  private ResultTable.Row row(String name, Statistics timesMs, List<Float> percentiles) {
    List<@Nullable Object> cells = new ArrayList<>();
    cells.add(name);
    cells.addAll(timesMs.byName(percentiles).values());
    cells.add(timesMs.median() / latencyMs.median());
    return new ResultTable.Row(cells);
  }
}
