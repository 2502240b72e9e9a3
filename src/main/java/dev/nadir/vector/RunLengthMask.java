package dev.nadir.vector;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ClassRuns;
import java.util.Arrays;

/**
 * A whole mask in run-length form. A run is a stretch of pixels in one row that have the same
 * class. Runs are numbered from 0, row by row. One thread uses it at a time.
 */
final class RunLengthMask {
  /** The limit on runs. Each takes about 20 bytes of memory, including its region's data. */
  static final int MAX_RUNS = 50_000_000;

  final int width;
  final int height;

  /** The number of each row's first run. An extra last entry holds the number of runs. */
  final int[] firstRun;

  /** Each run's first column. */
  int[] starts = new int[1024];

  /** Each run's class id. */
  byte[] classes = new byte[1024];

  int count;
  private int rowsAdded;

  RunLengthMask(int width, int height) {
    this.width = width;
    this.height = height;
    this.firstRun = new int[height + 1];
  }

  /** Adds the next {@code rowCount} rows, which have one class id for each pixel. */
  void addRows(byte[] classIds, int rowCount) {
    for (int rowStart = 0; rowStart < rowCount * width; rowStart += width) {
      int rowEnd = rowStart + width;
      for (int pixel = rowStart;
          pixel < rowEnd;
          pixel = ClassRuns.endOfRun(classIds, pixel, rowEnd)) {
        add(pixel - rowStart, classIds[pixel]);
      }
      endRow();
    }
  }

  /** Adds a run to the current row, or lengthens the last one if that has the same class. */
  void add(int start, byte id) {
    if (start > 0 && classes[count - 1] == id) {
      return;
    }
    if (count == starts.length) {
      if (count == MAX_RUNS) {
        throw new BadInputException(
            Message.of(
                "the mask is over the limit for polygons, "
                    + MAX_RUNS / 1_000_000
                    + " million runs of one class; leave out ",
                Setting.POLYGONS,
                ", and use gdal_polygonize.py on the mask"));
      }
      starts = Arrays.copyOf(starts, Math.min(MAX_RUNS, count + count / 2));
      classes = Arrays.copyOf(classes, starts.length);
    }
    starts[count] = start;
    classes[count++] = id;
  }

  void endRow() {
    firstRun[++rowsAdded] = count;
  }

  /** The column after a run's last column. */
  int end(int run) {
    return run + 1 < count && starts[run + 1] > 0 ? starts[run + 1] : width;
  }

  /** The run that holds a pixel, or -1 outside the mask. */
  int runAt(int x, int y) {
    if (x < 0 || y < 0 || x >= width || y >= height) {
      return -1;
    }
    int found = Arrays.binarySearch(starts, firstRun[y], firstRun[y + 1], x);
    return found >= 0 ? found : -found - 2;
  }

  /** Takes the numbers of two runs, or of two regions. */
  interface PairVisitor {
    void accept(int first, int second);
  }

  /** Visits every two runs that share a side. */
  void forEachContact(PairVisitor visitor) {
    for (int y = 0; y < height; y++) {
      for (int run = firstRun[y] + 1; run < firstRun[y + 1]; run++) {
        visitor.accept(run - 1, run);
      }
      // Walk along this row and the one above, and step past whichever run ends first.
      for (int above = y == 0 ? 0 : firstRun[y - 1], run = firstRun[y];
          y > 0 && run < firstRun[y + 1]; ) {
        visitor.accept(above, run);
        int endDifference = end(above) - end(run);
        above += endDifference <= 0 ? 1 : 0;
        run += endDifference >= 0 ? 1 : 0;
      }
    }
  }
}
