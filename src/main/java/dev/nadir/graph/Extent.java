package dev.nadir.graph;

/**
 * The size of a feature map.
 *
 * @param stride how many image pixels one of its pixels spans along each axis; 0 for a fixed size
 * @param fixedCells its pixels, if their number does not depend on the image
 */
record Extent(int stride, int fixedCells) {
  static Extent strided(int stride) {
    return new Extent(stride, 0);
  }

  static Extent fixed(int cells) {
    return new Extent(0, cells);
  }

  Extent reduced(int factor) {
    return new Extent(stride * factor, fixedCells);
  }

  long cells(int imageSidePx) {
    return stride == 0 ? fixedCells : (long) (imageSidePx / stride) * (imageSidePx / stride);
  }
}
