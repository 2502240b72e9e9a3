package dev.nadir.raster;

/** A rectangle of pixels. */
public record Window(int x, int y, int width, int height) {
  /** The first column past the window. */
  public int right() { return x + width; }

  /** The first row past the window. */
  public int bottom() { return y + height; }
}
