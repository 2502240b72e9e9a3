package dev.nadir.change;

import static java.util.Objects.requireNonNull;

import dev.nadir.files.OutputFile;
import dev.nadir.pipeline.ScoreGrid;
import dev.nadir.pipeline.ScoreSink;
import dev.nadir.pixels.Window;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An image's probabilities, one byte each, in a scratch file. The pipeline's threads write it at
 * once, and it is read afterwards. Its creator closes it.
 */
final class StoredProbabilities implements ScoreSink, AutoCloseable {
  private final OutputFile beside;
  private final FileChannel file;
  private @Nullable ScoreGrid grid;

  /** The scratch file lies on the disk of {@code beside}. */
  StoredProbabilities(OutputFile beside) {
    this.beside = beside;
    try {
      file = beside.scratch();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }

  @Override
  public void begin(ScoreGrid newGrid) {
    grid = newGrid;
  }

  @Override
  public void write(int row, int firstColumn, int columns, float[] scores, int offset) {
    ScoreGrid cells = requireNonNull(grid);
    float[] values = Arrays.copyOfRange(scores, offset, offset + columns * cells.classes());
    cells.toProbabilities(values, 0, values.length);
    ByteBuffer levels = ByteBuffer.allocate(values.length);
    for (int i = 0; i < values.length; i++) {
      levels.put(i, (byte) Math.round(255 * values[i]));
    }
    try {
      while (levels.hasRemaining()) {
        file.write(
            levels,
            ((long) row * cells.columns() + firstColumn) * cells.classes() + levels.position());
      }
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }

  private ByteBuffer readRow(int row) {
    ScoreGrid cells = requireNonNull(grid);
    ByteBuffer levels = ByteBuffer.allocate(cells.columns() * cells.classes());
    try {
      // Cells that were never written are past the file's end, and stay 0.
      file.read(levels, (long) Math.max(0, Math.min(cells.rows() - 1, row)) * levels.capacity());
    } catch (IOException e) {
      throw beside.failure(e);
    }
    return levels;
  }

  /**
   * For each pixel of some rows, how much of the probability has moved to other classes in {@code
   * later}, from 0 to 1.
   */
  float[] movedTo(StoredProbabilities later, Window rows) {
    ScoreGrid cells = requireNonNull(grid);
    Map<Integer, float[]> byCellRow = new HashMap<>();
    float[] moved = new float[rows.area()];
    for (int y = 0; y < rows.height(); y++) {
      double down = (rows.y() + y + 0.5) / cells.cellHeightPx() - 0.5;
      int upperRow = (int) Math.floor(down);
      float[] upper = byCellRow.computeIfAbsent(upperRow, row -> movedInRow(later, row));
      float[] lower = byCellRow.computeIfAbsent(upperRow + 1, row -> movedInRow(later, row));
      for (int x = 0; x < rows.width(); x++) {
        double across =
            Math.max(0, Math.min(cells.columns() - 1, (x + 0.5) / cells.cellWidthPx() - 0.5));
        double above = interpolate(upper, across);
        moved[y * rows.width() + x] =
            (float) (above + (down - upperRow) * (interpolate(lower, across) - above));
      }
    }
    return moved;
  }

  private static double interpolate(float[] row, double position) {
    int left = (int) position;
    return row[left] + (position - left) * (row[Math.min(row.length - 1, left + 1)] - row[left]);
  }

  private float[] movedInRow(StoredProbabilities later, int row) {
    int classes = requireNonNull(grid).classes();
    ByteBuffer from = readRow(row);
    ByteBuffer to = later.readRow(row);
    float[] moved = new float[from.capacity() / classes];
    for (int i = 0; i < from.capacity(); i++) {
      moved[i / classes] += Math.max(0, (to.get(i) & 0xff) - (from.get(i) & 0xff)) / 255f;
    }
    return moved;
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }
}
