package dev.nadir.graph;

/** What the values of a rewritten graph's output are. */
public enum ScoreKind {
  /** A float for each class, whose softmax is its probability. */
  LOGITS,
  /** A float for each class, from 0 to 1. */
  PROBABILITIES,
  /** Two floats: a threshold, and the probability of class 1. */
  THRESHOLDED,
  /** One byte: the class. */
  LABELS;

  /** The bytes of one value. */
  public int bytes() {
    return this == LABELS ? 1 : Float.BYTES;
  }
}
