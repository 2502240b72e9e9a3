package dev.nadir.raster;

/** How many of a window's pixels hold data. */
public enum Coverage {
  NONE, PART, FULL;

  /** The coverage of a window of a {@link Canvas}'s or a block's holes. */
  static Coverage of(byte[] holes, int rowLength, Window window) {
    int any = 0;
    int all = -1;
    for (int y = window.y(); y < window.bottom(); y++) {
      int start = y * rowLength + window.x();
      for (int i = start; i < start + window.width(); i++) {
        any |= holes[i];
        all &= holes[i];
      }
      if (any != 0 && all == 0) {
        return PART;
      }
    }
    return any == 0 ? FULL : NONE;
  }

  /** The coverage of two windows together. */
  Coverage and(Coverage other) { return this == other ? this : PART; }
}
