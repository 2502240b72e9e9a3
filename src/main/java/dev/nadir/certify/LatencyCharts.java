package dev.nadir.certify;

import dev.nadir.chart.Chart;
import dev.nadir.chart.ChartAxis;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Draws a certificate's latencies in three ways: as a histogram, by percentile, and over time. */
final class LatencyCharts {
  private static final int HISTOGRAM_BINS = 60;
  private static final int MAX_POINTS = 600;

  /**
   * The deadline is drawn only within this factor of the data, or the data would be squeezed flat.
   */
  private static final int MAX_DEADLINE_FACTOR = 3;

  private final Certificate certificate;

  /** The latencies of the frames that were not dropped, in ascending order. */
  private final double[] sortedMs;

  private final ChartAxis latencyAxis;

  private LatencyCharts(Certificate certificate, double[] sortedMs, ChartAxis latencyAxis) {
    this.certificate = certificate;
    this.sortedMs = sortedMs;
    this.latencyAxis = latencyAxis;
  }

  /** The three charts; none if every frame was dropped. */
  static List<Chart> draw(Certificate certificate) {
    double[] sortedMs =
        Arrays.stream(certificate.latenciesMs()).filter(Double::isFinite).sorted().toArray();
    if (sortedMs.length == 0) {
      return List.of();
    }
    double lowMs = sortedMs[0];
    double highMs = sortedMs[sortedMs.length - 1];
    double deadlineMs = certificate.claim().deadlineMs();
    boolean showsDeadline =
        deadlineMs < highMs * MAX_DEADLINE_FACTOR && deadlineMs > lowMs / MAX_DEADLINE_FACTOR;
    if (showsDeadline) {
      lowMs = Math.min(lowMs, deadlineMs);
      highMs = Math.max(highMs, deadlineMs);
    }
    LatencyCharts charts =
        new LatencyCharts(certificate, sortedMs, ChartAxis.covering("latency, ms", lowMs, highMs));
    Chart histogram = charts.histogram();
    Chart percentiles = charts.percentileCurve();
    Chart overTime = charts.overTime();
    if (showsDeadline) {
      histogram.verticalLine("deadline", Chart.RED, deadlineMs);
      percentiles.horizontalLine("deadline", Chart.RED, deadlineMs);
      overTime.horizontalLine("deadline", Chart.RED, deadlineMs);
    }
    return List.of(histogram, percentiles, overTime);
  }

  private Chart histogram() {
    double firstMs = latencyAxis.min();
    double binMs = (latencyAxis.max() - firstMs) / HISTOGRAM_BINS;
    int[] counts = new int[HISTOGRAM_BINS];
    for (double ms : sortedMs) {
      counts[(int) Math.min(HISTOGRAM_BINS - 1, (ms - firstMs) / binMs)]++;
    }
    // An axis that ended below 5 would have ticks between whole numbers.
    int top = Math.max(5, Arrays.stream(counts).max().orElseThrow());
    Chart chart = new Chart("Histogram", latencyAxis, ChartAxis.covering("queries", 0, top));
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
      chart.bar(firstMs + bin * binMs, firstMs + (bin + 1) * binMs, counts[bin]);
    }
    certificate
        .verdict()
        .finiteBoundMs()
        .ifPresent(bound -> chart.verticalLine("bound", Chart.ORANGE, bound));
    return chart;
  }

  /**
   * The x axis counts nines: 1 is the 90th percentile, 2 the 99th, and 3 the 99.9th. The curve ends
   * where the dropped frames begin.
   */
  private Chart percentileCurve() {
    int queries = certificate.latenciesMs().length;
    int axisNines = (int) Math.max(1, Math.ceil(Math.log10(queries)));
    List<ChartAxis.Tick> ticks = new ArrayList<>();
    for (int nines = 0; nines <= axisNines; nines++) {
      BigDecimal percentile =
          new BigDecimal(100).subtract(BigDecimal.ONE.scaleByPowerOfTen(2 - nines));
      ticks.add(new ChartAxis.Tick(nines, percentile.stripTrailingZeros().toPlainString()));
    }
    double droppedShare = 1 - (double) sortedMs.length / queries;
    double lastNines = Math.min(Math.log10(queries), -Math.log10(droppedShare));
    double[] xs = new double[MAX_POINTS + 1];
    double[] ys = new double[xs.length];
    for (int i = 0; i < xs.length; i++) {
      xs[i] = lastNines * i / MAX_POINTS;
      long rank = Math.round((1 - Math.pow(10, -xs[i])) * queries);
      ys[i] = sortedMs[(int) Math.min(sortedMs.length - 1, rank)];
    }
    return new Chart(
            "Percentile curve", new ChartAxis("percentile", 0, axisNines, ticks), latencyAxis)
        .line("", Chart.BLUE, xs, ys);
  }

  /**
   * Each point is the slowest of a group of samples, so that no spike is lost. A dropped frame is
   * drawn at the top.
   */
  private Chart overTime() {
    double[] samplesMs = certificate.latenciesMs();
    Circumstances.RunOptions options = certificate.circumstances().options();
    Double rateFps = options == null ? null : options.rateFps();
    int samplesPerPoint = (samplesMs.length - 1) / MAX_POINTS + 1;
    double[] xs = new double[(samplesMs.length - 1) / samplesPerPoint + 1];
    double[] worstMs = new double[xs.length];
    // Only frames that Nadir paced itself have times that follow from their latencies.
    boolean countsQueries =
        !Set.of(Scope.Kind.FRAMES_IN_MEMORY, Scope.Kind.FILES).contains(certificate.scope().kind());
    double seconds = 0;
    for (int i = 0; i < samplesMs.length; i++) {
      int point = i / samplesPerPoint;
      seconds += rateFps != null ? 1 / rateFps : samplesMs[i] / 1000;
      xs[point] = countsQueries ? i + 1 : seconds;
      worstMs[point] = Math.max(worstMs[point], samplesMs[i]);
    }
    String legend = samplesPerPoint > 1 ? "worst of each " + samplesPerPoint : "each";
    if (sortedMs.length < samplesMs.length) {
      legend += "; drops at the top";
    }
    ChartAxis timeAxis =
        ChartAxis.covering(countsQueries ? "query" : "seconds", 0, xs[xs.length - 1]);
    return new Chart("Latency over time", timeAxis, latencyAxis)
        .line(legend, Chart.BLUE, xs, worstMs);
  }
}
