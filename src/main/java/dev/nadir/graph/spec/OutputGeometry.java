package dev.nadir.graph.spec;

import java.util.Optional;

/**
 * How the pixels of a model's output line up with those of its input tile. For example, a tile of
 * 512 px may give 512 values a side, or 64 (a stride of 8 pixels for each score), or 452 (a margin
 * of 30 px on each side, with no output).
 *
 * @param width the output's width, for the tile that the model was tried on
 * @param height the output's height, for the same tile
 * @param stride how many tile pixels one output pixel spans along each axis
 * @param marginPx the width of the tile's border, for which the model gives no output
 * @param needsResize whether the tile is no whole multiple of the output, as 513 is not of 65. The
 *     graph must then be extended to resize the output to the tile, so the stride is 1.
 */
public record OutputGeometry(int width, int height, int stride, int marginPx, boolean needsResize) {
  static final int MAX_STRIDE = 64;

  /** An output of an odd size is taken for a map only if it has this many values a side. */
  private static final int MIN_ODD_SIDE = 32;

  /** The geometry of an output of this size, or nothing if it cannot be a map of the tile. */
  static Optional<OutputGeometry> infer(BatchShape tile, long outputWidth, long outputHeight) {
    if (outputWidth < 1
        || outputHeight < 1
        || outputWidth > tile.width()
        || outputHeight > tile.height()) {
      return Optional.empty();
    }
    int width = (int) outputWidth;
    int height = (int) outputHeight;
    int stride = (int) Math.round((double) tile.width() / width);
    if (stride <= MAX_STRIDE
        && width * stride == tile.width()
        && height * stride == tile.height()) {
      return Optional.of(
          new OutputGeometry(width, height, stride, /* marginPx= */ 0, /* needsResize= */ false));
    }
    boolean strideIsPowerOfTwo = stride > 1 && Integer.bitCount(stride) == 1;
    if (strideIsPowerOfTwo
        && stride <= MAX_STRIDE
        && Math.abs(width * stride - tile.width()) < stride
        && Math.abs(height * stride - tile.height()) < stride) {
      return Optional.of(resized(width, height));
    }
    int croppedPx = tile.width() - width;
    boolean isCentreCrop =
        croppedPx % 2 == 0
            && croppedPx == tile.height() - height
            && croppedPx < Math.min(width, height);
    if (isCentreCrop) {
      return Optional.of(
          new OutputGeometry(
              width, height, /* stride= */ 1, croppedPx / 2, /* needsResize= */ false));
    }
    boolean hasTileShape = (long) width * tile.height() == (long) height * tile.width();
    return hasTileShape && Math.min(width, height) >= MIN_ODD_SIDE
        ? Optional.of(resized(width, height))
        : Optional.empty();
  }

  /** An output that covers the whole tile, and is no whole fraction of it. */
  public static OutputGeometry resized(int width, int height) {
    return new OutputGeometry(
        width, height, /* stride= */ 1, /* marginPx= */ 0, /* needsResize= */ true);
  }

  /** The geometry of an output that lists this many places one after the other, row by row. */
  static Optional<OutputGeometry> inferFlattened(BatchShape tile, long places) {
    int stride = (int) Math.round(Math.sqrt((double) tile.width() * tile.height() / places));
    return places > 0
            && stride >= 1
            && places * stride * stride == (long) tile.width() * tile.height()
        ? infer(tile, tile.width() / stride, tile.height() / stride)
            .filter(found -> found.stride == stride)
        : Optional.empty();
  }
}
