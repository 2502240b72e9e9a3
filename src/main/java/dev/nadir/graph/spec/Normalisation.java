package dev.nadir.graph.spec;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How a pixel's samples are scaled before a model reads them: {@code (sample - mean) / std}.
 *
 * @param mean for each band, starting with red, green and blue. Equal values suit any number of
 *     bands.
 * @param std the standard deviation, in the same order and on the same scale
 * @param bgr whether the model takes its first channels in the order blue, green, red
 * @param rawSamples whether the samples are a file's own, and are not first stretched to 0 to 255
 */
public record Normalisation(List<Double> mean, List<Double> std, boolean bgr, boolean rawSamples) {
  private static final double MAX_BYTE = 255.001;

  /** The default, which divides by 255 and so gives values from 0 to 1. */
  public static final Normalisation ZERO_TO_ONE =
      new Normalisation(List.of(0.0, 0.0, 0.0), List.of(255.0, 255.0, 255.0), /* bgr= */ false);

  /** Leaves bytes as they are. */
  public static final Normalisation UNSCALED =
      new Normalisation(ZERO_TO_ONE.mean, List.of(1.0, 1.0, 1.0), /* bgr= */ false);

  /** Values that make no sense for bytes, such as a mean of 1,100, are in a file's own units. */
  public Normalisation(List<Double> mean, List<Double> std, boolean bgr) {
    this(
        mean,
        std,
        bgr,
        Stream.concat(mean.stream(), std.stream()).anyMatch(value -> Math.abs(value) > MAX_BYTE)
            || std.stream().allMatch(value -> value < 1));
  }

  /**
   * The same for a file's own samples. The default, which is meant for bytes, then scales nothing.
   */
  public Normalisation forRawSamples() {
    boolean isDefault = mean.equals(ZERO_TO_ONE.mean) && std.equals(ZERO_TO_ONE.std);
    return new Normalisation(mean, isDefault ? UNSCALED.std : std, bgr, /* rawSamples= */ true);
  }

  /** Whether it has a value for each of this many bands. */
  public boolean suits(int bands) {
    return Stream.of(mean, std)
        .allMatch(values -> values.size() == bands || Set.copyOf(values).size() == 1);
  }

  public double meanOf(int band) {
    return mean.get(band % mean.size());
  }

  public double stdOf(int band) {
    return std.get(band % std.size());
  }

  /** The band that one of the model's channels takes. Both count from 0. */
  public int bandOf(int channel, int channels) {
    return bgr && channel < 3 && channels >= 3 ? 2 - channel : channel;
  }

  /** Whether every scaled value is 0 or more, whatever the pixel. */
  public boolean isNeverNegative() {
    return !rawSamples
        && mean.stream().allMatch(value -> value <= 0)
        && std.stream().allMatch(value -> value > 0);
  }
}
