package dev.nadir.train.weights;

import dev.nadir.graph.builder.Op;
import dev.nadir.graph.builder.Parameter;
import dev.nadir.graph.builder.Parameter.Role;
import dev.nadir.graph.builder.Weights;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Puts trained convolutions back into the form that training needs. A model file has each batch
 * normalisation folded (multiplied) into its convolution's kernel and bias, while training keeps
 * the two apart.
 */
final class FoldedChannels {
  private static final double MIN_LENGTH = 1e-8;
  private static final float NEW_BAND_SCALE = 0.5f;

  private FoldedChannels() {}

  /**
   * Makes one output channel of a convolution compute the kernel {@code row}, plus {@code bias}. If
   * batch normalisation follows, the kernel is scaled to the length that a random one has, and the
   * normalisation's scale makes up for it. The usual learning rates then suit it.
   */
  static void set(Weights weights, Op.Conv conv, int channel, float[] row, float bias) {
    double length = 1;
    if (conv.afterConv().isBatchNorm()) {
      double sumOfSquares = IntStream.range(0, row.length).mapToDouble(i -> row[i] * row[i]).sum();
      // A random kernel's sum of squares is about 2.
      length = Math.max(MIN_LENGTH, Math.sqrt(sumOfSquares / 2));
      weights.get(Role.SCALE.nameIn(conv))[channel] =
          (float) (length * Math.sqrt(1 + Parameter.NORM_EPSILON));
    }
    float[] kernel = weights.get(Role.KERNEL.nameIn(conv));
    for (int i = 0; i < row.length; i++) {
      kernel[channel * row.length + i] = (float) (row[i] / length);
    }
    if (conv.afterConv() != Op.AfterConv.NONE) {
      weights.get(Role.BIAS.nameIn(conv))[channel] = bias;
    }
  }

  /**
   * A first convolution's kernel for one output channel, for another number of bands. Bands that it
   * knew keep their weights, and a new band starts with a little of their mean. A single band takes
   * their sum, as a grey picture would.
   */
  static float[] withBands(float[] row, int oldBands, int bands) {
    int taps = row.length / oldBands;
    float[] changed = Arrays.copyOf(row, bands * taps);
    for (int i = bands == 1 ? 0 : row.length; i < changed.length; i++) {
      float sum = 0;
      for (int band = 0; band < oldBands; band++) {
        sum += row[band * taps + i % taps];
      }
      changed[i] = bands == 1 ? sum : NEW_BAND_SCALE * sum / oldBands;
    }
    return changed;
  }
}
