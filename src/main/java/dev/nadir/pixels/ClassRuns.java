package dev.nadir.pixels;

import java.util.Arrays;

/** Finds runs: stretches of neighbouring pixels in a row that have the same class. */
public final class ClassRuns {
  private ClassRuns() {}

  /** The index just past the run that begins at {@code start}; at most {@code limit}. */
  public static int endOfRun(byte[] values, int start, int limit) {
    // Comparing the values with themselves, shifted by one, finds the first change quickly.
    int lastInRun = Arrays.mismatch(values, start, limit - 1, values, start + 1, limit);
    return lastInRun < 0 ? limit : start + lastInRun + 1;
  }
}
