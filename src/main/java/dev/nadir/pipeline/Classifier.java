package dev.nadir.pipeline;

import dev.nadir.confidence.Probability;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.mask.ConfidenceBand;
import dev.nadir.pixels.ClassRuns;
import java.util.Arrays;

/**
 * Enlarges blended scores to the image's pixels, by bilinear interpolation, and gives each pixel
 * the class with the highest score. Ties go to the lower id. One thread uses it at a time.
 *
 * <p>It works down a tile with two rows of cells, an upper and a lower one. Four neighbouring cells
 * are the corners of a <em>square</em> of pixels, and three shortcuts avoid most of the arithmetic:
 *
 * <ul>
 *   <li>If one class is best at all four corners, it is best in the whole square.
 *   <li>In most other squares only two classes can win, so only their difference is interpolated.
 *   <li>Along a row of a square, a class that wins at two pixels wins at all between them. So a
 *       wide square, as fine imagery has, is filled in runs whose ends are found by halving.
 * </ul>
 *
 * <p>Square n has its left corners at cell n of the rows, and its right corners at cell n + 1.
 */
final class Classifier implements ConfidenceSampler.ProbabilitySource {
  /** A narrower square is quicker to classify pixel by pixel. */
  private static final int MIN_WIDTH_FOR_RUNS_PX = 16;

  private final TileGrid grid;
  private final TileAxis x;
  private final TileAxis y;
  private final ScoreKind kind;
  private final int classes;

  /** Two rows of cells, each cell with its classes side by side. */
  private float[] upper;

  private float[] lower;

  /** The best class at each of those cells. */
  private byte[] upperBest;

  private byte[] lowerBest;

  /** Every class's score on the left and right sides of a square, at one row of pixels. */
  private final float[] left;

  private final float[] right;
  private final float[] pixel;

  /** The classes that can win somewhere in the current square, in order of id. */
  private final int[] candidates;

  private MaskStrip strip = new MaskStrip(0, new byte[0], new byte[0]);
  private int stripTop;
  private int firstCell;
  private int squares;

  Classifier(TileGrid grid, int classes, ScoreKind kind) {
    this.grid = grid;
    this.classes = classes;
    this.kind = kind;
    x = grid.x();
    y = grid.y();
    int cells = x.tileCells + 1;
    upper = new float[cells * classes];
    lower = new float[cells * classes];
    upperBest = new byte[cells];
    lowerBest = new byte[cells];
    left = new float[classes];
    right = new float[classes];
    pixel = new float[classes];
    candidates = new int[classes];
  }

  void startTile(TileTask task, MaskStrip target) {
    strip = target;
    stripTop = task.pixels.y();
    firstCell = x.firstFinalCell(grid.column(task.tile));
    squares = x.firstFinalCell(grid.column(task.tile) + 1) - firstCell;
  }

  /** Moves down one row of cells, and returns the new lower row for the caller to fill. */
  float[] nextRow() {
    float[] reusedScores = upper;
    upper = lower;
    lower = reusedScores;
    byte[] reusedBest = upperBest;
    upperBest = lowerBest;
    lowerBest = reusedBest;
    return lower;
  }

  /** Finds the best class at each cell of the lower row, once that is filled. */
  void findBestClasses() {
    float[] scores = lower;
    for (int cell = 0, at = 0; cell <= squares; cell++, at += classes) {
      int winner = 0;
      float highest = scores[at];
      for (int id = 1; id < classes; id++) {
        if (scores[at + id] > highest) {
          highest = scores[at + id];
          winner = id;
        }
      }
      lowerBest[cell] = (byte) winner;
    }
  }

  /** Classifies the image rows that lie between the two rows of cells. */
  void classifyPixelRows(int top, int bottom) {
    if (x.cellsArePixels() && y.cellsArePixels()) {
      System.arraycopy(
          lowerBest,
          1,
          strip.classes(),
          rowStart(top) + leftPixel(0),
          leftPixel(squares) - leftPixel(0));
    } else {
      fillFromLowerRightCorners(top, bottom);
      for (int square = 0; square < squares; square++) {
        byte corner = lowerBest[square + 1];
        if (corner != lowerBest[square]
            || corner != upperBest[square + 1]
            || corner != upperBest[square]) {
          interpolateSquare(square, top, bottom);
        }
      }
    }
    for (int row = top; strip.hasConfidence() && row < bottom; row++) {
      writeConfidence(row);
    }
  }

  /** Where an image row starts in the strip. */
  private int rowStart(int row) {
    return (row - stripTop) * strip.width();
  }

  /** The image column of a square's first pixel. */
  private int leftPixel(int square) {
    return x.pixels.firstPixel[firstCell + square];
  }

  /** Gives each square the class of one corner, which is right wherever the corners agree. */
  private void fillFromLowerRightCorners(int top, int bottom) {
    byte[] mask = strip.classes();
    int start = rowStart(top);
    for (int square = 0, end; square < squares; square = end) {
      end = ClassRuns.endOfRun(lowerBest, square + 1, squares + 1) - 1;
      Arrays.fill(mask, start + leftPixel(square), start + leftPixel(end), lowerBest[square + 1]);
    }
    int first = leftPixel(0);
    for (int row = top + 1; row < bottom; row++) {
      System.arraycopy(
          mask, start + first, mask, rowStart(row) + first, leftPixel(squares) - first);
    }
  }

  private void interpolateSquare(int square, int top, int bottom) {
    int count = findCandidates(square);
    if (leftPixel(square + 1) - leftPixel(square) >= MIN_WIDTH_FOR_RUNS_PX) {
      for (int row = top; row < bottom; row++) {
        fillRuns(square, row, count);
      }
    } else if (count == 2) {
      decideBetweenTwo(square, top, bottom);
    } else {
      for (int row = top; row < bottom; row++) {
        decideAmongMany(square, row, count);
      }
    }
  }

  /**
   * Fills {@link #candidates}, and returns their number. A class that scores less than another at
   * all four corners scores less everywhere between them, and is left out.
   */
  private int findCandidates(int square) {
    int lowerRightBest = lowerBest[square + 1] & 0xff;
    int upperLeftBest = upperBest[square] & 0xff;
    int count = 0;
    for (int id = 0; id < classes; id++) {
      if (!alwaysLoses(square, id, lowerRightBest) && !alwaysLoses(square, id, upperLeftBest)) {
        candidates[count++] = id;
      }
    }
    return count;
  }

  private boolean alwaysLoses(int square, int id, int otherId) {
    return lead(lower, square + 1, id, otherId) < 0
        && lead(lower, square, id, otherId) < 0
        && lead(upper, square + 1, id, otherId) < 0
        && lead(upper, square, id, otherId) < 0;
  }

  /** How much more one class scores than another at a cell. */
  private float lead(float[] row, int cell, int id, int otherId) {
    return row[cell * classes + id] - row[cell * classes + otherId];
  }

  private void decideBetweenTwo(int square, int top, int bottom) {
    int lowId = candidates[0];
    int highId = candidates[1];
    float upperLeft = lead(upper, square, highId, lowId);
    float upperRight = lead(upper, square + 1, highId, lowId);
    float lowerLeft = lead(lower, square, highId, lowId);
    float lowerRight = lead(lower, square + 1, highId, lowId);
    byte[] mask = strip.classes();
    float[] rightWeights = x.pixels.weightOfNextCell;
    int first = leftPixel(square);
    int end = leftPixel(square + 1);
    for (int row = top; row < bottom; row++) {
      int start = rowStart(row);
      float lowerWeight = y.pixels.weightOfNextCell[row];
      float atLeft = (1 - lowerWeight) * upperLeft + lowerWeight * lowerLeft;
      float atRight = (1 - lowerWeight) * upperRight + lowerWeight * lowerRight;
      for (int column = first; column < end; column++) {
        float lead = (1 - rightWeights[column]) * atLeft + rightWeights[column] * atRight;
        // This is "lead > 0 ? highId : lowId" without a branch, which would often be mispredicted.
        // A float is above 0 exactly when its bits, read as an int, are.
        int bits = Float.floatToRawIntBits(lead);
        int allOnesIfAboveZero = (-bits & ~bits) >> 31;
        mask[start + column] = (byte) (lowId + ((highId - lowId) & allOnesIfAboveZero));
      }
    }
  }

  private void decideAmongMany(int square, int row, int candidateCount) {
    interpolateSides(square, row);
    int start = rowStart(row);
    for (int column = leftPixel(square), end = leftPixel(square + 1); column < end; column++) {
      strip.classes()[start + column] = winnerAt(column, candidateCount);
    }
  }

  private void fillRuns(int square, int row, int candidateCount) {
    interpolateSides(square, row);
    int start = rowStart(row);
    int last = leftPixel(square + 1) - 1;
    byte lastWinner = winnerAt(last, candidateCount);
    for (int first = leftPixel(square); first <= last; ) {
      byte winner = winnerAt(first, candidateCount);
      int inRun = winner == lastWinner ? last : first;
      int pastRun = winner == lastWinner ? last + 1 : last;
      while (pastRun - inRun > 1) {
        int middle = (inRun + pastRun) >>> 1;
        if (winnerAt(middle, candidateCount) == winner) {
          inRun = middle;
        } else {
          pastRun = middle;
        }
      }
      Arrays.fill(strip.classes(), start + first, start + pastRun, winner);
      first = pastRun;
    }
  }

  /** The best candidate at a column, in the row of the last {@link #interpolateSides}. */
  private byte winnerAt(int column, int candidateCount) {
    float rightWeight = x.pixels.weightOfNextCell[column];
    int winner = 0;
    float highest = Float.NEGATIVE_INFINITY;
    for (int i = 0; i < candidateCount; i++) {
      int id = candidates[i];
      float score = (1 - rightWeight) * left[id] + rightWeight * right[id];
      if (score > highest) {
        highest = score;
        winner = id;
      }
    }
    return (byte) winner;
  }

  /** Fills {@link #left} and {@link #right}. */
  private void interpolateSides(int square, int row) {
    float lowerWeight = y.pixels.weightOfNextCell[row];
    int leftCell = square * classes;
    int rightCell = leftCell + classes;
    for (int id = 0; id < classes; id++) {
      left[id] = (1 - lowerWeight) * upper[leftCell + id] + lowerWeight * lower[leftCell + id];
      right[id] = (1 - lowerWeight) * upper[rightCell + id] + lowerWeight * lower[rightCell + id];
    }
  }

  private void writeConfidence(int row) {
    int start = rowStart(row);
    for (int square = 0; square < squares; square++) {
      interpolateSides(square, row);
      for (int column = leftPixel(square), end = leftPixel(square + 1); column < end; column++) {
        strip.confidence()[start + column] =
            ConfidenceBand.toLevel(probabilityBetweenSides(column, start));
      }
    }
  }

  /** For a pixel that the last call of {@link #classifyPixelRows} classified. */
  @Override
  public float probabilityAt(int column, int row) {
    interpolateSides(x.pixels.nextCell[column] - firstCell, row);
    return probabilityBetweenSides(column, rowStart(row));
  }

  private float probabilityBetweenSides(int column, int rowStart) {
    float rightWeight = x.pixels.weightOfNextCell[column];
    for (int id = 0; id < classes; id++) {
      pixel[id] = (1 - rightWeight) * left[id] + rightWeight * right[id];
    }
    return Probability.ofWinner(kind, pixel, strip.classes()[rowStart + column] & 0xff);
  }
}
