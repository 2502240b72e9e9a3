package dev.nadir.flightmap;

import dev.nadir.pipeline.ScoreGrid;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.raster.Raster;
import dev.nadir.stream.ProbabilityGrid;
import dev.nadir.stream.SegmentedFrame;

/**
 * What a map keeps of one frame's pixels.
 *
 * @param picture a reduced copy, of three channels
 * @param scores a channel for each class, whose probability runs from 0 to 255
 */
record FrameContent(Grid picture, Grid scores) {
  /**
   * Cells that lie over a frame from its top left corner.
   *
   * @param acrossFrame how many cells span the frame's width. The last column may reach past its
   *     edge.
   */
  record Grid(
      int columns, int rows, int channels, double acrossFrame, double downFrame, byte[] values) {
    /**
     * Adds the interpolated channels at a place, times a weight, to {@code sums} from {@code start}
     * on.
     */
    void addTo(float[] sums, int start, float across, float down, float weight) {
      float x = Math.max(0, Math.min(columns - 1, (float) (across * acrossFrame) - 0.5f));
      float y = Math.max(0, Math.min(rows - 1, (float) (down * downFrame) - 0.5f));
      int left = (int) x;
      int top = (int) y;
      int first = (top * columns + left) * channels;
      int toRight = left + 1 < columns ? channels : 0;
      int toBelow = top + 1 < rows ? columns * channels : 0;
      float rightShare = x - left;
      float lowerShare = y - top;
      for (int at = first; at < first + channels; at++) {
        float upper =
            (1 - rightShare) * (values[at] & 0xff) + rightShare * (values[at + toRight] & 0xff);
        float lower =
            (1 - rightShare) * (values[at + toBelow] & 0xff)
                + rightShare * (values[at + toBelow + toRight] & 0xff);
        sums[start + at - first] += weight * (upper + lowerShare * (lower - upper));
      }
    }
  }

  /** Copies what is needed of a frame, whose own memory is soon reused. */
  static FrameContent copyOf(SegmentedFrame frame, int pictureWidth) {
    Raster image = frame.image().asPicture();
    int width = Math.min(pictureWidth, image.width());
    PixelBuffer reduced =
        PixelBuffer.allocate(
            width, Math.max(1, (int) Math.round((double) width * image.height() / image.width())));
    image.readResampled(reduced);
    byte[] rgb = new byte[reduced.samples().capacity()];
    reduced.samples().get(0, rgb);
    ProbabilityGrid probabilities = frame.buffers().probabilities().orElseThrow();
    ScoreGrid grid = probabilities.grid();
    byte[] levels = new byte[probabilities.values().length];
    for (int at = 0; at < levels.length; at++) {
      levels[at] = (byte) Math.round(255 * probabilities.values()[at]);
    }
    return new FrameContent(
        new Grid(width, reduced.height(), 3, width, reduced.height(), rgb),
        new Grid(
            grid.columns(),
            grid.rows(),
            grid.classes(),
            image.width() / grid.cellWidthPx(),
            image.height() / grid.cellHeightPx(),
            levels));
  }

  /** The picture in memory that OpenCV can use. */
  PixelBuffer pixels() {
    PixelBuffer pixels = PixelBuffer.allocate(picture.columns, picture.rows);
    pixels.samples().put(0, picture.values);
    return pixels;
  }
}
