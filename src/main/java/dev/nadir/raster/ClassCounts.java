package dev.nadir.raster;

import dev.nadir.LandClass;
import java.util.Arrays;

/** Counts a mask's pixels by value. */
public final class ClassCounts implements RowSink {
  private final long[] pixels = new long[256];
  private final int width;

  /** Counts rows of {@code width} pixels. */
  public ClassCounts(int width) {
    this.width = width;
  }

  @Override
  public void write(byte[] rows, int count) {
    int end = count * width;
    for (int at = 0; at < end; ) {
      int next = Runs.end(rows, at, end);
      pixels[rows[at] & 0xff] += next - at;
      at = next;
    }
  }

  /** How many pixels so far have {@code value}. */
  public long pixels(int value) {
    return pixels[value];
  }

  /** A class's share of the pixels that hold data; 0 when none does. */
  public double share(int id) {
    return pixels[id] / Math.max(1.0, (double) Arrays.stream(pixels, 0, LandClass.NO_DATA).sum());
  }
}
