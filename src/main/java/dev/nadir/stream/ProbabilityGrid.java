package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.pipeline.ScoreGrid;
import dev.nadir.pipeline.ScoreSink;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Collects a frame's scores from the pipeline, as probabilities. The next frame reuses its memory.
 * The pipeline's threads write different cells at once, and it is read after they have finished.
 */
public final class ProbabilityGrid implements ScoreSink {
  private static final long MAX_ARRAY_LENGTH = Integer.MAX_VALUE - 8;

  private @Nullable ScoreGrid grid;
  private float[] values = new float[0];

  /** Where the cells lie on the last frame. */
  public ScoreGrid grid() {
    return Objects.requireNonNull(grid, "no frame has been segmented");
  }

  /** The cells, row by row, each with one probability for each class. */
  public float[] values() {
    return values;
  }

  @Override
  public void begin(ScoreGrid newGrid) {
    long length = (long) newGrid.columns() * newGrid.rows() * newGrid.classes();
    if (length != values.length) {
      if (length > MAX_ARRAY_LENGTH || length * Float.BYTES > Runtime.getRuntime().maxMemory()) {
        throw new BadInputException(
            "the "
                + length
                + " scores of one frame are more than memory holds; use smaller frames, or ask for"
                + " no scores");
      }
      values = new float[(int) length];
    }
    grid = newGrid;
  }

  @Override
  public void write(int row, int firstColumn, int columns, float[] scores, int offset) {
    int classes = grid().classes();

    int start = (row * grid().columns() + firstColumn) * classes;
    int end = start + columns * classes;
    System.arraycopy(scores, offset, values, start, end - start);
    grid().toProbabilities(values, start, end);
  }
}
