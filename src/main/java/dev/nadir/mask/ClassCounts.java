package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import dev.nadir.geo.AreaGrid;
import dev.nadir.pixels.ClassRuns;
import dev.nadir.system.Workers;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Counts a mask's pixels by value, and sums their ground area where that is known. */
public final class ClassCounts implements RowSink {
  /** Rows are counted side by side, in parts of about this many pixels. */
  private static final int PART_PIXELS = 1 << 20;

  private final long[] pixels = new long[256];
  private final double[] areasM2 = new double[256];
  private final int width;
  private final @Nullable AreaGrid areas;
  private int rowsCounted;

  /** Counts rows of {@code width} pixels. */
  public ClassCounts(int width, Optional<AreaGrid> areas) {
    this.width = width;
    this.areas = areas.orElse(null);
  }

  @Override
  public void write(byte[] rows, int count) {
    write(rows, count, Workers.THIS_THREAD);
  }

  /** The parts are added in order, so that the areas' rounding does not depend on the threads. */
  @Override
  public void write(byte[] rows, int count, Workers workers) {
    int rowsPerPart = Math.max(1, PART_PIXELS / Math.max(1, width));
    if (count <= rowsPerPart) {
      countRows(rows, 0, count, this);
    } else {
      ClassCounts[] parts = new ClassCounts[(count - 1) / rowsPerPart + 1];
      workers.forEach(
          parts.length,
          part -> {
            parts[part] = new ClassCounts(width, Optional.empty());
            countRows(
                rows, part * rowsPerPart, Math.min(count, (part + 1) * rowsPerPart), parts[part]);
          });
      for (ClassCounts part : parts) {
        for (int value = 0; value < pixels.length; value++) {
          pixels[value] += part.pixels[value];
          areasM2[value] += part.areasM2[value];
        }
      }
    }
    rowsCounted += count;
  }

  private void countRows(byte[] rows, int firstRow, int endRow, ClassCounts totals) {
    for (int row = firstRow; row < endRow; row++) {
      int rowStart = row * width;
      for (int runStart = rowStart, runEnd; runStart < rowStart + width; runStart = runEnd) {
        runEnd = ClassRuns.endOfRun(rows, runStart, rowStart + width);
        int value = rows[runStart] & 0xff;
        totals.pixels[value] += runEnd - runStart;
        if (areas != null) {
          totals.areasM2[value] +=
              areas.runAreaM2(rowsCounted + row, runStart - rowStart, runEnd - rowStart);
        }
      }
    }
  }

  /** How many pixels so far have {@code value}. */
  public long pixels(int value) {
    return pixels[value];
  }

  /** The ground area of the pixels that have {@code value}, if the image has a georeference. */
  public OptionalDouble areaM2(int value) {
    return areas == null ? OptionalDouble.empty() : OptionalDouble.of(areasM2[value]);
  }

  /** A class's share of the pixels that hold data; 0 when none does. */
  public double share(int id) {
    return pixels[id] / Math.max(1.0, (double) Arrays.stream(pixels, 0, LandClass.NO_DATA).sum());
  }
}
