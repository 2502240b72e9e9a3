package dev.nadir.pipeline;

import dev.nadir.mask.ConfidenceBand;
import dev.nadir.pixels.LittleEndian;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.util.Arrays;

/**
 * The rows of the mask that belong to one row of tiles. Each tile fills its own columns, so several
 * threads may fill a strip at once.
 *
 * @param confidence a {@link ConfidenceBand} level for each pixel; empty when none is wanted
 */
record MaskStrip(int width, byte[] classes, byte[] confidence) {
  static MaskStrip allocate(int width, int rows, boolean withConfidence, ArrayRecycler arrays) {
    return new MaskStrip(
        width, arrays.bytes(width * rows), arrays.bytes(withConfidence ? width * rows : 0));
  }

  boolean hasConfidence() {
    return confidence.length > 0;
  }

  /** Gives all of a tile's pixels one probability, if confidence is wanted. */
  void fillConfidence(Window pixels, float probability) {
    if (hasConfidence()) {
      fill(confidence, pixels, ConfidenceBand.toLevel(probability));
    }
  }

  /** Overwrites those of a tile's pixels that hold no data. */
  void applyNoData(TileTask task) {
    applyNoData(classes, task);
    if (hasConfidence()) {
      applyNoData(confidence, task);
    }
  }

  private void applyNoData(byte[] values, TileTask task) {
    Window pixels = task.pixels;
    if (task.validity == Validity.NONE) {
      fill(values, pixels, Validity.NO_DATA);
    } else if (task.validity == Validity.PART) {
      for (int row = 0; row < pixels.height(); row++) {
        markRow(
            values, row * width + pixels.x(), task.noData, row * pixels.width(), pixels.width());
      }
    }
  }

  /** No-data has all bits set and data has none, so a bitwise OR marks eight pixels at once. */
  private static void markRow(
      byte[] values, int start, byte[] noData, int noDataStart, int length) {
    int column = 0;
    for (; column <= length - Long.BYTES; column += Long.BYTES) {
      long marks = (long) LittleEndian.LONGS.get(noData, noDataStart + column);
      long unmarked = (long) LittleEndian.LONGS.get(values, start + column);
      LittleEndian.LONGS.set(values, start + column, unmarked | marks);
    }
    for (; column < length; column++) {
      values[start + column] |= noData[noDataStart + column];
    }
  }

  private void fill(byte[] values, Window pixels, byte value) {
    for (int row = 0; row < pixels.height(); row++) {
      int start = row * width + pixels.x();
      Arrays.fill(values, start, start + pixels.width(), value);
    }
  }
}
