package dev.nadir.bench;

import java.util.Arrays;

/** The latencies of a run's queries, in ascending order, and how long the run took. */
public record Timing(double[] latenciesMs, double seconds) {
  public double queriesPerSecond() {
    return latenciesMs.length / seconds;
  }

  public double minMs() {
    return latenciesMs[0];
  }

  public double maxMs() {
    return latenciesMs[latenciesMs.length - 1];
  }

  public double meanMs() {
    return Arrays.stream(latenciesMs).average().orElseThrow();
  }

  public double medianMs() {
    return (latenciesMs[(latenciesMs.length - 1) / 2] + latenciesMs[latenciesMs.length / 2]) / 2;
  }

  /** The sample that trtexec picks. It works in 32-bit floats, and doubles would pick others. */
  public double percentileMs(float percent) {
    int above = (int) ((1 - percent / 100) * latenciesMs.length);
    return latenciesMs[Math.max(latenciesMs.length - 1 - above, 0)];
  }
}
