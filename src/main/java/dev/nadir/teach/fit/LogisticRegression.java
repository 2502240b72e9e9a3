package dev.nadir.teach.fit;

import java.util.List;

/**
 * Finds the {@link Head} whose probabilities are nearest to those that some examples should get.
 *
 * @param weightDecay how strongly large weights are held back
 */
record LogisticRegression(List<Example> examples, double weightDecay) implements Lbfgs.Objective {
  private static final double LEAST_PROBABILITY = 1e-30;
  private static final float NEGLIGIBLE_ERROR = 1e-12f;

  /**
   * One pixel to learn from.
   *
   * @param startScores what the head's scores are added to
   * @param target each class's probability
   */
  record Example(float[] features, float[] startScores, float[] target, double weight) {}

  Head fit() {
    return toHead(Lbfgs.minimise(this, new double[classes() * (features() + 1)]));
  }

  private int classes() {
    return examples.get(0).target.length;
  }

  private int features() {
    return examples.get(0).features.length;
  }

  /** A point has each class's weights, and then all the biases. */
  private Head toHead(double[] point) {
    Head head = new Head(new float[classes()][features()], new float[classes()]);
    for (int id = 0; id < classes(); id++) {
      for (int feature = 0; feature < features(); feature++) {
        head.weights()[id][feature] = (float) point[id * features() + feature];
      }
      head.biases()[id] = (float) point[classes() * features() + id];
    }
    return head;
  }

  @Override
  public double evaluate(double[] point, double[] gradient) {
    Head head = toHead(point);
    Head slopes = new Head(new float[classes()][features()], new float[classes()]);
    double loss = 0;
    for (Example example : examples) {
      loss += addSlopes(head, example, slopes);
    }
    for (int id = 0; id < classes(); id++) {
      for (int feature = 0, at = id * features(); feature < features(); feature++, at++) {
        loss += weightDecay / 2 * point[at] * point[at];
        gradient[at] = slopes.weights()[id][feature] + weightDecay * point[at];
      }
      gradient[classes() * features() + id] = slopes.biases()[id];
    }
    return loss;
  }

  /** Returns the example's cross-entropy, and adds the slopes of that to {@code slopes}. */
  private static double addSlopes(Head head, Example example, Head slopes) {
    float[] scores = head.scores(example.features);
    for (int id = 0; id < scores.length; id++) {
      scores[id] += example.startScores[id];
    }
    float[] probabilities = Head.softmax(scores);
    double loss = 0;
    for (int id = 0; id < probabilities.length; id++) {
      if (example.target[id] > 0) {
        loss -= example.target[id] * Math.log(probabilities[id] + LEAST_PROBABILITY);
      }
      float error = (float) example.weight * (probabilities[id] - example.target[id]);
      slopes.biases()[id] += error;
      addMultiple(error, example.features, slopes.weights()[id]);
    }
    return example.weight * loss;
  }

  private static void addMultiple(float factor, float[] values, float[] sums) {
    // Errors this small change nothing, and processors are very slow with the smallest floats.
    if (Math.abs(factor) < NEGLIGIBLE_ERROR) {
      return;
    }
    for (int i = 0; i < sums.length; i++) {
      sums[i] += factor * values[i];
    }
  }
}
