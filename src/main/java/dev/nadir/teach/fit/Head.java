package dev.nadir.teach.fit;

/**
 * Gives each class a score from a pixel's features, as a weighted sum. The highest score wins.
 *
 * @param weights for each class, a weight for each feature
 */
public record Head(float[][] weights, float[] biases) {
  /** Each class's score. */
  public float[] scores(float[] features) {
    float[] scores = biases.clone();
    for (int id = 0; id < scores.length; id++) {
      scores[id] += dot(weights[id], features);
    }
    return scores;
  }

  /** The class with the highest score. */
  public int classify(float[] features) {
    return best(scores(features));
  }

  /** Each class's probability. */
  public float[] probabilities(float[] features) {
    return softmax(scores(features));
  }

  /** The index of the highest value; of equal ones, the first. */
  public static int best(float[] values) {
    int best = 0;
    for (int i = 1; i < values.length; i++) {
      best = values[i] > values[best] ? i : best;
    }
    return best;
  }

  /** Turns scores into probabilities, in place, and returns them. */
  static float[] softmax(float[] scores) {
    float highest = scores[best(scores)];
    float sum = 0;
    for (int id = 0; id < scores.length; id++) {
      scores[id] = (float) Math.exp(scores[id] - highest);
      sum += scores[id];
    }
    for (int id = 0; id < scores.length; id++) {
      scores[id] /= sum;
    }
    return scores;
  }

  /** Four sums run side by side, as each addition must wait for the one before it. */
  private static float dot(float[] first, float[] second) {
    float a = 0;
    float b = 0;
    float c = 0;
    float d = 0;
    int i = 0;
    for (; i + 3 < first.length; i += 4) {
      a += first[i] * second[i];
      b += first[i + 1] * second[i + 1];
      c += first[i + 2] * second[i + 2];
      d += first[i + 3] * second[i + 3];
    }
    for (; i < first.length; i++) {
      a += first[i] * second[i];
    }
    return a + b + c + d;
  }
}
