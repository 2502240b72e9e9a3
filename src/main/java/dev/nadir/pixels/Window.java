package dev.nadir.pixels;

import java.util.ArrayList;
import java.util.List;

/** A rectangle of pixels, whose top left pixel is in column {@code x} and row {@code y}. */
public record Window(int x, int y, int width, int height) {
  /** The window with these edges. Column {@code right} and row {@code bottom} are outside it. */
  public static Window fromCorners(int left, int top, int right, int bottom) {
    return new Window(left, top, right - left, bottom - top);
  }

  /** The first column past the window. */
  public int right() {
    return x + width;
  }

  /** The first row past the window. */
  public int bottom() {
    return y + height;
  }

  /** The number of pixels. */
  public int area() {
    return Math.multiplyExact(width, height);
  }

  /** The part that also lies in {@code other}. */
  public Window intersect(Window other) {
    return fromCorners(
        Math.max(x, other.x),
        Math.max(y, other.y),
        Math.min(right(), other.right()),
        Math.min(bottom(), other.bottom()));
  }

  /** A window of the same size whose top left pixel is in column 0 and row 0. */
  public Window atOrigin() {
    return new Window(0, 0, width, height);
  }

  /** The same pixels, counted from the corner of {@code origin}. */
  public Window relativeTo(Window origin) {
    return new Window(x - origin.x, y - origin.y, width, height);
  }

  /** The window with a margin of this many pixels on each side. */
  public Window grownBy(int marginPx) {
    return new Window(x - marginPx, y - marginPx, width + 2 * marginPx, height + 2 * marginPx);
  }

  /** Whether it has no pixel. */
  public boolean isEmpty() {
    return width <= 0 || height <= 0;
  }

  /**
   * Its pixels, cut into squares, row by row. Those at the right and at the bottom may be smaller.
   */
  public List<Window> pieces(int sidePx) {
    List<Window> pieces = new ArrayList<>();
    for (int top = y; top < bottom(); top += sidePx) {
      for (int left = x; left < right(); left += sidePx) {
        pieces.add(new Window(left, top, sidePx, sidePx).intersect(this));
      }
    }
    return pieces;
  }

  /** Whether the two windows share a pixel. */
  public boolean overlaps(Window other) {
    return Math.max(x, other.x) < Math.min(right(), other.right())
        && Math.max(y, other.y) < Math.min(bottom(), other.bottom());
  }
}
