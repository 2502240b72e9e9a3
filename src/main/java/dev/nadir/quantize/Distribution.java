package dev.nadir.quantize;

import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.IntStream;

/** What one value of a graph held during calibration. */
final class Distribution {
  /** The steps from 0 to the largest magnitude of a signed byte. */
  static final double LEVELS = 127.5;

  /**
   * A float's top bits sort its magnitudes into 64 bins an octave, with no need to know their range
   * first.
   */
  private static final int BIN_SHIFT = 17;

  private static final int BINS = Float.floatToIntBits(Float.POSITIVE_INFINITY) >>> BIN_SHIFT;

  private final long[] magnitudes = new long[BINS];
  private double[] channelSums = new double[0];
  private long valuesPerChannel;

  /** Adds one NCHW tile's values. */
  void add(FloatBuffer values, int channels) {
    channelSums = Arrays.copyOf(channelSums, channels);
    float[] plane = new float[values.remaining() / channels];
    for (int channel = 0; channel < channels; channel++) {
      values.get(plane);
      double sum = 0;
      for (float value : plane) {
        magnitudes[
            Math.min(
                BINS - 1, (Float.floatToRawIntBits(value) & Integer.MAX_VALUE) >>> BIN_SHIFT)]++;
        sum += value;
      }
      channelSums[channel] += sum;
    }
    valuesPerChannel += plane.length;
  }

  double channelMean(int channel) {
    return channelSums[channel] / valuesPerChannel;
  }

  /**
   * The scale at which rounding and clipping together do the least squared harm to all of {@code
   * group}.
   */
  static float scale(Collection<Distribution> group) {
    double[] counts = new double[BINS];
    group.forEach(
        member -> Arrays.setAll(counts, bin -> counts[bin] + (double) member.magnitudes[bin]));
    int[] used = IntStream.range(1, BINS - 1).filter(bin -> counts[bin] > 0).toArray();
    double bestClip = 1;
    double leastError = Double.POSITIVE_INFINITY;
    for (int candidate : used) {
      double clip = top(candidate);
      double error = 0;
      for (int bin : used) {
        error +=
            counts[bin]
                * (bin > candidate
                    ? Math.pow(top(bin) - clip, 2)
                    : Math.pow(clip / LEVELS, 2) / 12);
      }
      if (error < leastError) {
        leastError = error;
        bestClip = clip;
      }
    }
    return (float) Math.max(1e-12, bestClip / LEVELS);
  }

  private static double top(int bin) {
    return Float.intBitsToFloat((bin + 1) << BIN_SHIFT);
  }
}
