package dev.nadir.vector;

import dev.nadir.mask.RowSink;
import dev.nadir.pixels.Window;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Takes the marked pixels of an image, row by row, and gives them back without the patches that are
 * too small. It keeps only runs, so a sparse image takes little memory. One thread uses it.
 */
public final class PatchSieve implements RowSink {
  private final RunLengthMask runs;
  private final long minPixels;
  private @Nullable Regions regions;

  /** A patch is the marked pixels that are joined by their sides. */
  public PatchSieve(int width, int height, long minPixels) {
    runs = new RunLengthMask(width, height);
    this.minPixels = minPixels;
  }

  /** A pixel is 0, or else marked by one same value. */
  @Override
  public void write(byte[] rows, int count) {
    runs.addRows(rows, count);
  }

  /** After the last row: whether each pixel of some rows is in a patch that is large enough. */
  public boolean[] keptIn(Window rows) {
    if (regions == null) {
      regions = new Regions(runs);
    }
    boolean[] kept = new boolean[rows.area()];
    for (int y = rows.y(); y < rows.bottom(); y++) {
      int rowStart = (y - rows.y()) * runs.width;
      for (int run = runs.firstRun[y]; run < runs.firstRun[y + 1]; run++) {
        boolean isKept =
            runs.classes[run] != 0 && regions.pixelCounts[regions.regionOfRun[run]] >= minPixels;
        Arrays.fill(kept, rowStart + runs.starts[run], rowStart + runs.end(run), isKept);
      }
    }
    return kept;
  }
}
