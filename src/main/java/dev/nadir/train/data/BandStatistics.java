package dev.nadir.train.data;

import dev.nadir.graph.spec.Normalisation;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.List;

/** Sums the samples of each band, to choose how raw samples are scaled for a network. */
final class BandStatistics {
  /**
   * This many standard deviations to each side of the mean become 0 and 1, as in an ordinary
   * picture.
   */
  private static final double DEVIATIONS = 2;

  private final double[] sums;
  private final double[] squareSums;
  private long pixels;

  BandStatistics(int bands) {
    sums = new double[bands];
    squareSums = new double[bands];
  }

  /** Adds the pixels that hold data. */
  void add(FloatBuffer samples, byte[] noData) {
    for (int pixel = 0; pixel < noData.length; pixel++) {
      if (noData[pixel] == 0) {
        pixels++;
        for (int band = 0; band < sums.length; band++) {
          double sample = samples.get(pixel * sums.length + band);
          sums[band] += sample;
          squareSums[band] += sample * sample;
        }
      }
    }
  }

  Normalisation toNormalisation() {
    List<Double> lows = new ArrayList<>();
    List<Double> spans = new ArrayList<>();
    for (int band = 0; band < sums.length; band++) {
      double mean = sums[band] / pixels;
      double variance = squareSums[band] / pixels - mean * mean;
      double deviation = variance > 0 ? Math.sqrt(variance) : 1;
      lows.add(mean - DEVIATIONS * deviation);
      spans.add(2 * DEVIATIONS * deviation);
    }
    return new Normalisation(lows, spans, /* bgr= */ false, /* rawSamples= */ true);
  }
}
