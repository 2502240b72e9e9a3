package dev.nadir.pixels;

import dev.nadir.classes.LandClass;

/** How many of a window's pixels hold data. */
public enum Validity {
  NONE,
  PART,
  FULL;

  /**
   * Marks a pixel without data in a no-data array, where every other pixel is 0. All its bits are
   * set, so a bitwise OR with it turns any class id into no-data.
   */
  public static final byte NO_DATA = (byte) LandClass.NO_DATA;

  /** The validity of a window of a no-data array whose rows are {@code rowLength} bytes long. */
  public static Validity measure(byte[] noData, int rowLength, Window window) {
    if (window.area() == 0) {
      return FULL;
    }
    byte firstMark = noData[window.y() * rowLength + window.x()];
    for (int y = window.y(); y < window.bottom(); y++) {
      int start = y * rowLength + window.x();
      int end = start + window.width();
      if (noData[start] != firstMark || ClassRuns.endOfRun(noData, start, end) < end) {
        return PART;
      }
    }
    return firstMark == 0 ? FULL : NONE;
  }
}
