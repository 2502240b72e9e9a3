package dev.nadir.certify;

import dev.nadir.BadInputException;
import dev.nadir.bench.Trace;
import java.util.stream.DoubleStream;

/**
 * Gathers the latencies of numbered frames. A number that is missing is a dropped frame, whose
 * latency is infinite.
 */
final class FrameLatencies {
  private final DoubleStream.Builder latenciesMs = DoubleStream.builder();
  private long count;
  private long lastNumber = -1;

  /** {@code gapsAreDrops} is false for a video file, whose frames may be passed over on purpose. */
  void add(long number, double latencyMs, boolean gapsAreDrops) {
    long dropped = gapsAreDrops && count > 0 ? Math.max(0, number - lastNumber - 1) : 0;
    if (dropped >= Trace.MAX_QUERIES - count) {
      throw new BadInputException("a run must have at most " + Trace.MAX_QUERIES + " frames");
    }
    for (long i = 0; i < dropped; i++) {
      latenciesMs.add(Double.POSITIVE_INFINITY);
    }
    latenciesMs.add(latencyMs);
    count += dropped + 1;
    lastNumber = number;
  }

  /** All the latencies. It may be called once. */
  double[] toArray() {
    return latenciesMs.build().toArray();
  }
}
