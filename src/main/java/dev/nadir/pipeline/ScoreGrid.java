package dev.nadir.pipeline;

import dev.nadir.confidence.Probability;
import dev.nadir.graph.spec.ScoreKind;

/**
 * The grid on which an image's scores lie. It starts at the image's top left corner. Its last
 * column and row may reach past the image's edge.
 *
 * @param cellWidthPx the image pixels that one cell spans, such as 8 for a model of stride 8
 */
public record ScoreGrid(
    int columns, int rows, int classes, ScoreKind kind, double cellWidthPx, double cellHeightPx) {
  /** Turns the scores of some cells, from {@code start} up to {@code end}, into probabilities. */
  public void toProbabilities(float[] values, int start, int end) {
    for (int cell = start; cell < end; cell += classes) {
      switch (kind) {
        case LOGITS -> Probability.softmax(values, cell, 1, classes);
        case PROBABILITIES -> clamp(values, cell, cell + classes);
        case THRESHOLDED -> {
          // The first value is the model's threshold, and the second is the probability of class 1.
          clamp(values, cell + 1, cell + 2);
          values[cell] = 1 - values[cell + 1];
        }
        default -> throw new IllegalStateException(kind + " are not scores");
      }
    }
  }

  /** Rounding in the model or in blending can leave a probability just outside 0 to 1. */
  private static void clamp(float[] values, int start, int end) {
    for (int i = start; i < end; i++) {
      values[i] = Math.max(0, Math.min(1, values[i]));
    }
  }
}
