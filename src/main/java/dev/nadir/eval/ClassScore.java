package dev.nadir.eval;

/** One class's counts and measures. A measure with nothing to count is NaN. */
public record ClassScore(long hits, long falseAlarms, long misses, long rejections) {
  public double precision() {
    return (double) hits / (hits + falseAlarms);
  }

  public double recall() {
    return (double) hits / (hits + misses);
  }

  public double specificity() {
    return (double) rejections / (rejections + falseAlarms);
  }

  public double f1() {
    return 2.0 * hits / (2 * hits + falseAlarms + misses);
  }

  public double iou() {
    return (double) hits / (hits + falseAlarms + misses);
  }
}
