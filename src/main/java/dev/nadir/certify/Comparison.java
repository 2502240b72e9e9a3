package dev.nadir.certify;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.nadir.BadInputException;
import dev.nadir.bench.TrtexecNumbers;
import dev.nadir.chart.Chart;
import dev.nadir.chart.ChartAxis;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Two certificates side by side: their latencies, all else that differs, and whether the new one is
 * slower. Immutable.
 */
public final class Comparison {
  /** Runs on one machine differ by some percent from hour to hour, which no test of chance sees. */
  public static final double DEFAULT_MARGIN_PERCENT = 10;

  private static final List<String> SECTIONS =
      List.of(
          "trace",
          "scope",
          "model",
          "options",
          "setup",
          "device",
          "otherLoad",
          "versions",
          "sensors");
  private static final int CURVE_POINTS = 400;

  /** One thing that differs. A value is null if that certificate does not record it. */
  public record Difference(
      String name,
      @JsonProperty("old") @Nullable String oldValue,
      @JsonProperty("new") @Nullable String newValue) {}

  /** One run's latencies. A value is null if it falls on a dropped frame. */
  public record Latencies(
      int queries,
      long dropped,
      @Nullable Double medianMs,
      @Nullable Double p90Ms,
      @Nullable Double p99Ms,
      @Nullable Double maxMs,
      boolean passed) {}

  /** The comparison for JSON. */
  public record Fields(
      boolean slower,
      double marginPercent,
      Slowdown chances,
      @JsonProperty("old") Latencies oldRun,
      @JsonProperty("new") Latencies newRun,
      List<Difference> differences,
      List<String> notices) {}

  private final double[] oldSortedMs;
  private final double[] newSortedMs;
  private final Fields fields;

  /** Reads two certificates, and refuses one that was changed. */
  public Comparison(Path oldFile, Path newFile, double marginPercent) {
    if (!(marginPercent >= 0 && Double.isFinite(marginPercent))) {
      throw new BadInputException(Message.of(Setting.MARGIN, " must be 0 or more"));
    }
    SealedCertificate older = SealedCertificate.readIntact(oldFile);
    SealedCertificate newer = SealedCertificate.readIntact(newFile);
    oldSortedMs = sortedLatencies(older, oldFile);
    newSortedMs = sortedLatencies(newer, newFile);
    Slowdown slowdown =
        Slowdown.between(
            oldSortedMs, newSortedMs, marginPercent, newer.certificate().claim().percentile());
    List<String> notices = new ArrayList<>();
    older.certificate().notices().forEach(notice -> notices.add("Old: " + notice));
    newer.certificate().notices().forEach(notice -> notices.add("New: " + notice));
    if (older.certificate().scope().kind() != newer.certificate().scope().kind()) {
      notices.add("The two timed different kinds of work.");
    }
    fields =
        new Fields(
            slowdown.isShown(),
            marginPercent,
            slowdown,
            summarise(older, oldSortedMs),
            summarise(newer, newSortedMs),
            differences(older, newer),
            notices);
  }

  private static double[] sortedLatencies(SealedCertificate sealed, Path file) {
    double[] sorted = Arrays.stream(sealed.certificate().latenciesMs()).sorted().toArray();
    if (sorted.length == 0 || Double.isInfinite(sorted[0])) {
      throw new BadInputException(file, "has no finished query to compare");
    }
    return sorted;
  }

  private static Latencies summarise(SealedCertificate sealed, double[] sortedMs) {
    Verdict verdict = sealed.certificate().verdict();
    return new Latencies(
        sortedMs.length,
        verdict.dropped(),
        at(sortedMs, 0.5),
        at(sortedMs, 0.9),
        at(sortedMs, 0.99),
        at(sortedMs, 1),
        verdict.passed());
  }

  private static @Nullable Double at(double[] sortedMs, double share) {
    double ms = sortedMs[Math.max(0, (int) Math.ceil(share * sortedMs.length) - 1)];
    return Double.isFinite(ms) ? ms : null;
  }

  private static List<Difference> differences(SealedCertificate older, SealedCertificate newer) {
    Map<String, String> oldValues = valuesOf(older);
    Map<String, String> newValues = valuesOf(newer);
    return Stream.concat(oldValues.keySet().stream(), newValues.keySet().stream())
        .distinct()
        .map(name -> new Difference(name, oldValues.get(name), newValues.get(name)))
        .filter(difference -> !Objects.equals(difference.oldValue, difference.newValue))
        .toList();
  }

  /**
   * The single readings of the sensors always differ, and the given options are among all the
   * options.
   */
  private static Map<String, String> valuesOf(SealedCertificate sealed) {
    Map<String, String> values = new LinkedHashMap<>();
    List.of("format", "deadlineMs", "percentile")
        .forEach(name -> values.put(name, sealed.field(name).asText()));
    SECTIONS.forEach(
        section ->
            sealed
                .valuesOf(section)
                .forEach((name, value) -> values.put(section + "." + name, value)));
    values
        .keySet()
        .removeIf(name -> name.equals("sensors.readings") || name.startsWith("setup.given."));
    return values;
  }

  public Fields fields() {
    return fields;
  }

  /** The outcome in one sentence. */
  public String headline() {
    String margin = TrtexecNumbers.format(fields.marginPercent) + " %";
    return fields.slower
        ? "SLOWER: the new run is over " + margin + " slower, beyond what chance explains"
        : "NOT SLOWER: the new run is not shown to be over " + margin + " slower";
  }

  /** A row of titles, and then each figure with its old and its new value. */
  public List<List<String>> latencyRows() {
    return List.of(
        List.of("", "old", "new"),
        row("queries", run -> run.queries),
        row("dropped", run -> run.dropped),
        row("median, ms", run -> describe(run.medianMs)),
        row("90 %, ms", run -> describe(run.p90Ms)),
        row("99 %, ms", run -> describe(run.p99Ms)),
        row("slowest, ms", run -> describe(run.maxMs)),
        row("verdict", run -> run.passed ? "PASS" : "FAIL"));
  }

  private List<String> row(String name, Function<Latencies, Object> value) {
    return List.of(
        name,
        String.valueOf(value.apply(fields.oldRun)),
        String.valueOf(value.apply(fields.newRun)));
  }

  private static String describe(@Nullable Double ms) {
    return ms == null ? "dropped" : TrtexecNumbers.format(ms);
  }

  /** Each difference's name, with its old and its new value. */
  public List<List<String>> differenceRows() {
    return fields.differences.stream()
        .map(
            difference ->
                List.of(
                    difference.name,
                    Objects.toString(difference.oldValue, "(none)"),
                    Objects.toString(difference.newValue, "(none)")))
        .toList();
  }

  /** A page to print, with both distributions in one plot. */
  public String page() {
    PrintedPage page = new PrintedPage("Two Nadir latency certificates");
    fields.notices.forEach(notice -> page.element("p", "notice", notice));
    page.element("p", fields.slower ? "verdict" : "verdict pass", headline());
    DoubleSummaryStatistics range =
        DoubleStream.concat(Arrays.stream(oldSortedMs), Arrays.stream(newSortedMs))
            .filter(Double::isFinite)
            .summaryStatistics();
    Chart chart =
        new Chart(
            "Share of queries within a latency",
            ChartAxis.covering("latency, ms", range.getMin(), range.getMax()),
            ChartAxis.covering("% of queries", 0, 100));
    addCurve(chart, "new", Chart.ORANGE, newSortedMs);
    addCurve(chart, "old", Chart.BLUE, oldSortedMs);
    page.chart(chart);
    page.table("Latency", latencyRows());
    List<List<String>> differences = differenceRows();
    page.table(
        differences.isEmpty() ? "Nothing else differs" : "What else differs, from old to new",
        differences);
    return page.finish();
  }

  /** The curve ends where the dropped frames begin. */
  private static void addCurve(Chart chart, String name, String color, double[] sortedMs) {
    long finished = Arrays.stream(sortedMs).filter(Double::isFinite).count();
    double[] latenciesMs = new double[CURVE_POINTS + 1];
    double[] percents = new double[CURVE_POINTS + 1];
    for (int point = 0; point <= CURVE_POINTS; point++) {
      int rank = (int) ((finished - 1) * point / CURVE_POINTS);
      latenciesMs[point] = sortedMs[rank];
      percents[point] = 100.0 * (rank + 1) / sortedMs.length;
    }
    chart.line(name, color, latenciesMs, percents);
  }
}
