package dev.nadir.change;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RasterView;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Brings the later image's light to the earlier one's, by a gain and an offset for each band. They
 * are fitted to the half of the ground that agrees best, so that a flood does not bend them.
 */
record LightMatch(double[] gains, double[] offsets) {
  private static final int BOX_PX = 8;
  private static final int ROUNDS = 6;
  private static final int MIN_SAMPLES = 32;

  /** Below this correlation, the two have too little in common to be matched. */
  private static final double MIN_CORRELATION = 0.7;

  /** The mean of each band in one small box of each image. */
  private record Sample(double[] before, double[] after) {}

  /** Nothing if the samples are not bytes, or the images have too little in common. */
  static Optional<LightMatch> between(Raster before, Raster after) {
    List<Sample> all =
        before.format().type() == SampleType.UINT8 ? samples(before, after) : List.of();
    if (all.size() < MIN_SAMPLES) {
      return Optional.empty();
    }
    int bands = before.format().bands();
    LightMatch match =
        new LightMatch(
            DoubleStream.generate(() -> 1).limit(bands).toArray(),
            IntStream.range(0, bands)
                .mapToDouble(
                    band ->
                        all.stream()
                            .mapToDouble(sample -> sample.before[band] - sample.after[band])
                            .sorted()
                            .toArray()[all.size() / 2])
                .toArray());
    double leastCorrelation = 0;
    for (int round = 0; round < ROUNDS; round++) {
      List<Sample> agreeing =
          all.stream()
              .sorted(Comparator.comparingDouble(match::error))
              .limit(all.size() / 2)
              .toList();
      leastCorrelation =
          IntStream.range(0, bands)
              .mapToDouble(band -> match.fit(agreeing, band))
              .min()
              .orElseThrow();
    }
    return leastCorrelation >= MIN_CORRELATION ? Optional.of(match) : Optional.empty();
  }

  private static List<Sample> samples(Raster before, Raster after) {
    List<Sample> samples = new ArrayList<>();
    for (Window patch : Patches.sharedBy(before, after)) {
      PixelBuffer earlier = Patches.read(before, patch);
      PixelBuffer later = Patches.read(after, patch);
      patch
          .atOrigin()
          .pieces(BOX_PX)
          .forEach(box -> samples.add(new Sample(means(earlier, box), means(later, box))));
    }
    return samples;
  }

  private static double[] means(PixelBuffer pixels, Window box) {
    int bands = pixels.format().bands();
    double[] means = new double[bands];
    for (int y = box.y(); y < box.bottom(); y++) {
      for (int at = (y * pixels.width() + box.x()) * bands;
          at < (y * pixels.width() + box.right()) * bands;
          at++) {
        means[at % bands] += (pixels.samples().get(at) & 0xff) / (double) box.area();
      }
    }
    return means;
  }

  private double error(Sample sample) {
    double sum = 0;
    for (int band = 0; band < gains.length; band++) {
      sum += Math.abs(gains[band] * sample.after[band] + offsets[band] - sample.before[band]);
    }
    return sum;
  }

  /** Gives a band the same mean and spread in both, and returns their correlation. */
  private double fit(List<Sample> samples, int band) {
    double beforeMean = mean(samples, sample -> sample.before[band]);
    double afterMean = mean(samples, sample -> sample.after[band]);
    double beforeSpread =
        Math.sqrt(mean(samples, sample -> Math.pow(sample.before[band] - beforeMean, 2)));
    double afterSpread =
        Math.sqrt(mean(samples, sample -> Math.pow(sample.after[band] - afterMean, 2)));
    if (beforeSpread * afterSpread == 0) {
      return 0;
    }
    gains[band] = beforeSpread / afterSpread;
    offsets[band] = beforeMean - gains[band] * afterMean;
    return mean(
            samples,
            sample -> (sample.before[band] - beforeMean) * (sample.after[band] - afterMean))
        / beforeSpread
        / afterSpread;
  }

  private static double mean(List<Sample> samples, ToDoubleFunction<Sample> value) {
    return samples.stream().mapToDouble(value).average().orElseThrow();
  }

  /** A view of the later image in the earlier one's light. */
  Raster applyTo(Raster after) {
    int bands = gains.length;
    byte[] table = new byte[256 * bands];
    for (int i = 0; i < table.length; i++) {
      table[i] =
          (byte)
              Math.max(0, Math.min(255, Math.round(gains[i / 256] * (i % 256) + offsets[i / 256])));
    }
    return new RasterView(after) {
      @Override
      public void read(Window window, PixelBuffer target, int x, int y) {
        source.read(window, target, x, y);
        ByteBuffer samples = target.samples();
        for (int row = y; row < y + window.height(); row++) {
          int start = (row * target.width() + x) * bands;
          for (int at = start; at < start + window.width() * bands; at++) {
            samples.put(at, table[256 * (at % bands) + (samples.get(at) & 0xff)]);
          }
        }
      }

      @Override
      public Raster smallestOverview(int minWidth, int minHeight) {
        return this;
      }
    };
  }
}
