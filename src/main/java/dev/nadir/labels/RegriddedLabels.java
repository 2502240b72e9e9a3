package dev.nadir.labels;

import dev.nadir.classes.LandClass;
import dev.nadir.pixels.Window;
import java.util.Arrays;

/** Labels from another grid. Each pixel of the image takes the label under its centre. */
final class RegriddedLabels implements Labels {
  /** Within a block of this size, a change of projection is as good as linear. */
  private static final int MAX_BLOCK_PX = 256;

  /** About the largest side of the labels' window that is read at once. */
  private static final int MAX_SOURCE_PX = 2048;

  private final Labels source;
  private final Window sourceBounds;
  private final LabelGrid.Mapping mapping;

  RegriddedLabels(Labels source, Window sourceBounds, LabelGrid.Mapping mapping) {
    this.source = source;
    this.sourceBounds = sourceBounds;
    this.mapping = mapping;
  }

  @Override
  public byte[] read(Window window) {
    byte[] ids = new byte[window.area()];
    Arrays.fill(ids, (byte) LandClass.NO_DATA);
    double scale =
        LabelGrid.distance(
            mapping.toLabels(window.x(), window.y()), mapping.toLabels(window.x() + 1, window.y()));
    int blockPx = Math.max(1, (int) Math.min(MAX_BLOCK_PX, MAX_SOURCE_PX / scale));
    for (int y = window.y(); y < window.bottom(); y += blockPx) {
      for (int x = window.x(); x < window.right(); x += blockPx) {
        fillBlock(new Window(x, y, blockPx, blockPx).intersect(window), window, ids);
      }
    }
    return ids;
  }

  private void fillBlock(Window block, Window window, byte[] ids) {
    Window extent = LabelGrid.extentOf(block, mapping);
    if (!extent.overlaps(sourceBounds)) {
      return;
    }
    Window read = extent.intersect(sourceBounds);
    byte[] labels = source.read(read);
    for (int y = block.y(); y < block.bottom(); y++) {
      double[] left = mapping.toLabels(block.x(), y + 0.5);
      double[] right = mapping.toLabels(block.right(), y + 0.5);
      for (int x = block.x(); x < block.right(); x++) {
        double along = (x + 0.5 - block.x()) / block.width();
        double column = left[0] + along * (right[0] - left[0]) - read.x();
        double row = left[1] + along * (right[1] - left[1]) - read.y();
        if (column >= 0 && column < read.width() && row >= 0 && row < read.height()) {
          ids[(y - window.y()) * window.width() + x - window.x()] =
              labels[((int) row) * read.width() + (int) column];
        }
      }
    }
  }

  @Override
  public void close() {
    source.close();
  }
}
