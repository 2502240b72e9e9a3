package dev.nadir.flightmap.align;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A sparse least-squares problem in which every unknown is also drawn towards 0, with a weight of
 * 1. It is solved by conjugate gradients.
 */
final class NormalEquations {
  private static final int MAX_ITERATIONS = 1500;
  private static final double TOLERANCE = 1e-12;

  /** The products of the slopes of some residuals that depend on the same few unknowns. */
  private record Block(int[] unknowns, double[] products) {}

  private final List<Block> blocks = new ArrayList<>();
  private final double[] rightSide;
  private final double[] diagonal;

  /** {@code values} are the unknowns' present values. */
  NormalEquations(double[] values) {
    rightSide = Arrays.stream(values).map(value -> -value).toArray();
    diagonal = new double[values.length];
    Arrays.fill(diagonal, 1);
  }

  /**
   * Adds residuals. {@code slopes[i][r]} is how residual r changes with the unknown {@code
   * unknowns[i]}.
   */
  void add(int[] unknowns, double[] residuals, double[][] slopes) {
    double[] products = new double[unknowns.length * unknowns.length];
    for (int i = 0; i < unknowns.length; i++) {
      rightSide[unknowns[i]] -= dot(slopes[i], residuals);
      diagonal[unknowns[i]] += dot(slopes[i], slopes[i]);
      for (int j = 0; j < unknowns.length; j++) {
        products[i * unknowns.length + j] = dot(slopes[i], slopes[j]);
      }
    }
    blocks.add(new Block(unknowns, products));
  }

  /** The change of the unknowns that makes the sum of squares least. */
  double[] solve() {
    double[] change = new double[rightSide.length];
    double[] remainder = rightSide.clone();
    double[] direction = new double[rightSide.length];
    double[] scaled = new double[rightSide.length];
    double lastSize = Double.POSITIVE_INFINITY;
    double firstSize = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      Arrays.setAll(scaled, i -> remainder[i] / diagonal[i]);
      double size = dot(remainder, scaled);
      firstSize = Math.max(firstSize, size);
      if (!(size > TOLERANCE * firstSize)) {
        break;
      }
      double kept = size / lastSize;
      Arrays.setAll(direction, i -> scaled[i] + kept * direction[i]);
      double[] image = multiply(direction);
      double step = size / dot(direction, image);
      Arrays.setAll(change, i -> change[i] + step * direction[i]);
      Arrays.setAll(remainder, i -> remainder[i] - step * image[i]);
      lastSize = size;
    }
    return change;
  }

  private double[] multiply(double[] vector) {
    double[] result = vector.clone();
    for (Block block : blocks) {
      int at = 0;
      for (int row : block.unknowns) {
        for (int column : block.unknowns) {
          result[row] += block.products[at++] * vector[column];
        }
      }
    }
    return result;
  }

  private static double dot(double[] first, double[] second) {
    double sum = 0;
    for (int i = 0; i < first.length; i++) {
      sum += first[i] * second[i];
    }
    return sum;
  }
}
