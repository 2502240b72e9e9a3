package dev.nadir.graph.spec;

/**
 * What one tensor of a graph held in a probe, which is a trial run of the model on one tile.
 *
 * @param holdsWholeNumbers whether it has an integer or a boolean type, or its floats look like
 *     class ids
 * @param isWithinZeroToOne whether all its elements were from 0 to 1
 */
public record ObservedTensor(long[] shape, boolean holdsWholeNumbers, boolean isWithinZeroToOne) {
  private static final double ROUNDED_ONE = 1.001;

  /** Whether a number is from 0 to 1, as a probability is, allowing for rounding errors. */
  public static boolean couldBeProbability(double value) {
    return value >= 0 && value <= ROUNDED_ONE;
  }
}
