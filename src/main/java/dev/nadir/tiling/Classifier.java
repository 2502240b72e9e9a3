package dev.nadir.tiling;

import dev.nadir.graph.OutputForm;
import dev.nadir.graph.ScoreKind;
import dev.nadir.raster.ConfidenceBand;
import dev.nadir.raster.Runs;
import dev.nadir.raster.Window;
import java.util.Arrays;

/**
 * Upsamples a {@link ScoreBlender}'s sums and takes each pixel's best class; ties go to the lower
 * id. Where four neighbouring cells have the same best class, so has every pixel between them, and
 * most of an image needs no more.
 */
final class Classifier {
  private static final int EXP_STEPS_PER_UNIT = 512;
  private static final float[] NEGATIVE_EXP = new float[12 * EXP_STEPS_PER_UNIT];

  static {
    for (int i = 0; i < NEGATIVE_EXP.length; i++) {
      NEGATIVE_EXP[i] = (float) Math.exp((double) -i / EXP_STEPS_PER_UNIT);
    }
  }

  private final Grid grid;
  private final Axis x;
  private final Axis y;
  private final ScoreKind kind;
  private final int classes;
  private final int cellsPerRow;
  private final boolean pixelsAreCells;
  private final float[] sums;
  private final float[] left;
  private final float[] right;
  private final float[] pixel;
  private byte[] bestAbove;
  private byte[] best;

  Classifier(Grid grid, OutputForm output, float[] sums) {
    this.grid = grid;
    this.sums = sums;
    x = grid.x();
    y = grid.y();
    kind = output.kind();
    classes = output.channels();
    cellsPerRow = x.tile + 1;
    pixelsAreCells = x.isIdentity() && y.isIdentity();
    left = new float[classes];
    right = new float[classes];
    pixel = new float[classes];
    bestAbove = new byte[cellsPerRow];
    best = new byte[cellsPerRow];
  }

  void classify(int tile, Band band) {
    Window pixels = grid.finalPixels(tile);
    int firstColumn = x.firstFinal(grid.column(tile));
    int columns = x.firstFinal(grid.column(tile) + 1) - firstColumn;
    int firstRow = y.firstFinal(grid.row(tile));
    findBest(0, columns);
    for (int row = 1; firstRow + row <= y.firstFinal(grid.row(tile) + 1); row++) {
      findBest(row, columns);
      int top = y.firstPixel[firstRow + row - 1];
      int bottom = y.firstPixel[firstRow + row];
      if (top < bottom) {
        int start = (top - pixels.y()) * band.width();
        if (pixelsAreCells && !band.hasConfidence()) {
          System.arraycopy(best, 1, band.classes(), start + pixels.x(), pixels.width());
        } else {
          fillFromCorners(band, start, bottom - top, firstColumn, columns);
          refine(band, start, row, Window.between(firstColumn, top, firstColumn + columns, bottom));
        }
      }
    }
  }

  private void findBest(int row, int columns) {
    byte[] spare = bestAbove;
    bestAbove = best;
    best = spare;
    for (int column = 0; column <= columns; column++) {
      best[column] = (byte) argMax(sums, (row * cellsPerRow + column) * classes);
    }
  }

  private int argMax(float[] scores, int start) {
    int winner = 0;
    float highest = scores[start];
    for (int id = 1; id < classes; id++) {
      if (scores[start + id] > highest) {
        highest = scores[start + id];
        winner = id;
      }
    }
    return winner;
  }

  /** Gives every pixel between two rows of cells the class of one corner. */
  private void fillFromCorners(Band band, int start, int rows, int firstColumn, int columns) {
    for (int column = 1, end; column <= columns; column = end) {
      end = Runs.end(best, column, columns + 1);
      Arrays.fill(
          band.classes(),
          start + x.firstPixel[firstColumn + column - 1],
          start + x.firstPixel[firstColumn + end - 1],
          best[column]);
    }
    int from = start + x.firstPixel[firstColumn];
    for (int row = 1; row < rows; row++) {
      System.arraycopy(
          band.classes(),
          from,
          band.classes(),
          from + row * band.width(),
          x.firstPixel[firstColumn + columns] - x.firstPixel[firstColumn]);
    }
  }

  /** Interpolates where the corners differ. {@code span} is in cells across, and in pixels down. */
  private void refine(Band band, int start, int row, Window span) {
    for (int column = 1; column <= span.width(); column++) {
      byte corner = best[column];
      if (corner != best[column - 1]
          || corner != bestAbove[column]
          || corner != bestAbove[column - 1]
          || band.hasConfidence()) {
        for (int down = 0; down < span.height(); down++) {
          interpolateRow(
              band,
              start + down * band.width(),
              (row * cellsPerRow + column) * classes,
              span.x() + column - 1,
              y.shareOfPixel[span.y() + down]);
        }
      }
    }
  }

  private void interpolateRow(Band band, int start, int lowerRight, int cell, float lowerShare) {
    int upperRight = lowerRight - cellsPerRow * classes;
    for (int id = 0; id < classes; id++) {
      left[id] =
          (1 - lowerShare) * sums[upperRight - classes + id]
              + lowerShare * sums[lowerRight - classes + id];
      right[id] = (1 - lowerShare) * sums[upperRight + id] + lowerShare * sums[lowerRight + id];
    }
    for (int column = x.firstPixel[cell]; column < x.firstPixel[cell + 1]; column++) {
      float share = x.shareOfPixel[column];
      for (int id = 0; id < classes; id++) {
        pixel[id] = (1 - share) * left[id] + share * right[id];
      }
      int winner = argMax(pixel, 0);
      band.classes()[start + column] = (byte) winner;
      if (band.hasConfidence()) {
        band.confidence()[start + column] = ConfidenceBand.level(probability(winner));
      }
    }
  }

  private float probability(int winner) {
    if (kind != ScoreKind.LOGITS) {
      return kind == ScoreKind.THRESHOLDED && winner == 0 ? 1 - pixel[1] : pixel[winner];
    }
    float total = 0;
    for (float score : pixel) {
      int behind = (int) ((pixel[winner] - score) * EXP_STEPS_PER_UNIT + 0.5f);
      total += behind < NEGATIVE_EXP.length ? NEGATIVE_EXP[behind] : 0;
    }
    return 1 / total;
  }
}
