package dev.nadir.vector;

import dev.nadir.mask.ConfidenceBand;
import dev.nadir.pixels.Validity;
import java.util.Arrays;

/**
 * The mean confidence of each run of a {@link RunLengthMask}, from which that of each region
 * follows. One thread uses it at a time.
 */
final class RunConfidences {
  private final RunLengthMask mask;

  /** As {@link ConfidenceBand} levels; NaN where the run has none. */
  private float[] means = new float[0];

  private int rowsAdded;

  RunConfidences(RunLengthMask mask) {
    this.mask = mask;
  }

  /** The mask must already have these rows. */
  void addRows(byte[] levels, int count) {
    if (means.length < mask.count) {
      means = Arrays.copyOf(means, mask.starts.length);
    }
    for (int row = 0; row < count; row++, rowsAdded++) {
      for (int run = mask.firstRun[rowsAdded]; run < mask.firstRun[rowsAdded + 1]; run++) {
        long sum = 0;
        int known = 0;
        for (int at = row * mask.width + mask.starts[run], end = row * mask.width + mask.end(run);
            at < end;
            at++) {
          if (levels[at] != Validity.NO_DATA) {
            sum += levels[at] & 0xff;
            known++;
          }
        }
        means[run] = (float) sum / known;
      }
    }
  }

  /**
   * Each region's mean probability, or NaN. The regions may have swallowed specks of other classes,
   * which do not count.
   */
  double[] meansOf(Regions regions) {
    double[] sums = new double[regions.count];
    long[] pixels = new long[regions.count];
    for (int y = 0; y < rowsAdded; y++) {
      for (int run = mask.firstRun[y]; run < mask.firstRun[y + 1]; run++) {
        int region = regions.regionAt(mask.starts[run], y);
        if (regions.classes[region] == mask.classes[run] && !Float.isNaN(means[run])) {
          int length = mask.end(run) - mask.starts[run];
          sums[region] += (double) means[run] * length;
          pixels[region] += length;
        }
      }
    }
    Arrays.setAll(
        sums, region -> ConfidenceBand.toProbability(sums[region] / (double) pixels[region]));
    return sums;
  }
}
