package dev.nadir.tiling;

import dev.nadir.raster.ConfidenceBand;
import dev.nadir.raster.Coverage;
import dev.nadir.raster.Window;
import java.util.Arrays;

/**
 * The image rows that one row of tiles makes final.
 *
 * @param confidence a {@link ConfidenceBand} level for each pixel; empty when none is wanted
 */
record Band(int width, byte[] classes, byte[] confidence) {
  static Band allocate(int width, int rows, boolean withConfidence) {
    return new Band(width, new byte[width * rows], new byte[withConfidence ? width * rows : 0]);
  }

  boolean hasConfidence() {
    return confidence.length > 0;
  }

  /** Gives all of a tile's window one probability, if confidence is wanted. */
  void rate(Window window, float probability) {
    for (int row = 0; hasConfidence() && row < window.height(); row++) {
      int at = row * width + window.x();
      Arrays.fill(confidence, at, at + window.width(), ConfidenceBand.level(probability));
    }
  }

  /**
   * Marks the pixels of a tile's window that hold no data. {@code holes} counts only for {@link
   * Coverage#PART}.
   */
  void punch(Window window, Coverage coverage, byte[] holes) {
    punch(classes, window, coverage, holes);
    if (hasConfidence()) {
      punch(confidence, window, coverage, holes);
    }
  }

  private void punch(byte[] values, Window window, Coverage coverage, byte[] holes) {
    for (int row = 0; coverage != Coverage.FULL && row < window.height(); row++) {
      int at = row * width + window.x();
      if (coverage == Coverage.NONE) {
        Arrays.fill(values, at, at + window.width(), Coverage.HOLE);
        continue;
      }
      for (int x = 0; x < window.width(); x++) {
        values[at + x] |= holes[row * window.width() + x];
      }
    }
  }
}
