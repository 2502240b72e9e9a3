package dev.nadir.raster;

import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;

/**
 * Chooses the range of sample values that is stretched to 0 to 255, once for a whole image. For
 * samples deeper than 8 bits it looks at patches of the image, by the rule in {@code
 * docs/files.md}.
 */
final class RangeChooser {
  private static final int ENOUGH_SAMPLES = 3000;

  /** The share of the samples that is ignored at each end, as outliers. */
  private static final double CLIPPED_SHARE = 0.001;

  /** The most samples to collect when the patches held too few, and whole blocks are read. */
  private static final int MAX_FALLBACK_SAMPLES = 100 * ENOUGH_SAMPLES;

  /** The largest values of reflectance (1), and of sensors with 8, 10, 12, 14 and 16 bits. */
  private static final double[] FULL_SCALES = {1, 255, 1023, 4095, 16383, 65535};

  /** The share of a full scale that the samples must reach for that scale to be chosen. */
  private static final double MIN_SHARE_OF_FULL_SCALE = 0.7;

  /** The low end is near 0 if it is under this share of the high end. */
  private static final double NEAR_ZERO_SHARE = 0.25;

  private final StoredImage image;
  private final DoubleStream.Builder samples = DoubleStream.builder();
  private int sampleCount;

  private RangeChooser(StoredImage image) {
    this.image = image;
  }

  /** The range that the options give, or else the one that suits the image's valid pixels. */
  static SampleRange rangeFor(StoredImage image, ReadOptions options) {
    BandLayout bands = image.source().bands();
    if (options.range() != null) {
      return options.range();
    }
    if (options.mode() == ReadOptions.Mode.FLOATS || !bands.palette().isEmpty()) {
      return SampleRange.BYTE;
    }
    if (bands.type() == SampleType.UINT8) {
      return new SampleRange(0, (1 << bands.bits()) - 1);
    }
    return Optional.ofNullable(options.sharedRanges().get(bands.type()))
        .or(() -> usualSamples(image).map(usual -> choose(usual.min(), usual.max())))
        .orElse(SampleRange.BYTE);
  }

  /** The lowest and the highest valid sample, apart from outliers; nothing if there is none. */
  static Optional<SampleRange> usualSamples(StoredImage image) {
    double[] sorted = new RangeChooser(image).sortedSamples();
    int clipped = (int) (CLIPPED_SHARE * sorted.length);
    return sorted.length == 0
        ? Optional.empty()
        : Optional.of(new SampleRange(sorted[clipped], sorted[sorted.length - 1 - clipped]));
  }

  /**
   * The range for data from {@code low} to {@code high}. An end that is near 0 or near a full scale
   * is moved there, so that the image keeps its brightness. For example, 100 to 3500 becomes 0 to
   * 4095, and 100 to 2000 becomes 0 to 2000, but 900 to 2000 stays as it is.
   */
  static SampleRange choose(double low, double high) {
    for (double fullScale : FULL_SCALES) {
      if (low >= 0 && high <= fullScale && high >= MIN_SHARE_OF_FULL_SCALE * fullScale) {
        return new SampleRange(0, fullScale);
      }
    }
    double min = low >= 0 && (low < NEAR_ZERO_SHARE * high || low == high) ? 0 : low;
    return new SampleRange(min, high > min ? high : min + 1);
  }

  private double[] sortedSamples() {
    image.visitPatches(this::addPixel);
    if (sampleCount < ENOUGH_SAMPLES && image.isLargerThanPatches()) {
      BlockLayout layout = image.source().layout();
      image.visit(
          new Window(0, 0, layout.width(), layout.height()),
          () -> sampleCount < MAX_FALLBACK_SAMPLES,
          this::addPixel);
    }
    double[] sorted = samples.build().toArray();
    Arrays.sort(sorted);
    return sorted;
  }

  private void addPixel(IntToDoubleFunction sampleOfBand) {
    BandLayout bands = image.source().bands();
    for (int band : image.chosenBands()) {
      double value = sampleOfBand.applyAsDouble(band);
      if (Double.isFinite(value)
          && (bands.noData().isEmpty() || (float) value != bands.noData().get(band).floatValue())) {
        samples.add(value);
        sampleCount++;
      }
    }
  }
}
