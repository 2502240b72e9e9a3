package dev.nadir.teach.fit;

import dev.nadir.teach.features.AddedTensors;
import dev.nadir.teach.features.FeatureLayer;
import java.util.Arrays;
import java.util.List;

/** Brings all features to a mean of 0 and a like spread, so that each gets a fair say. */
record Scaling(float[] means, float[] factors) {
  /** Colour has 3 features against the layers' hundreds, so it is made to count for more. */
  private static final double COLOR_EMPHASIS = 5;

  /** This share of a layer's usual spread is added to each, so that a dead channel stays quiet. */
  private static final double SPREAD_FLOOR = 0.1;

  private static final double LEAST_SPREAD = 1e-6;

  static Scaling measure(List<float[]> pixels, List<FeatureLayer> layers) {
    int count = pixels.get(0).length;
    double[] sums = new double[count];
    double[] squares = new double[count];
    for (float[] pixel : pixels) {
      for (int i = 0; i < count; i++) {
        sums[i] += pixel[i];
        squares[i] += (double) pixel[i] * pixel[i];
      }
    }
    Scaling scaling = new Scaling(new float[count], new float[count]);
    double[] spreads = new double[count];
    for (int i = 0; i < count; i++) {
      double mean = sums[i] / pixels.size();
      scaling.means[i] = (float) mean;
      spreads[i] = Math.sqrt(Math.max(0, squares[i] / pixels.size() - mean * mean));
    }
    int first = 0;
    for (FeatureLayer layer : layers) {
      int end = first + layer.channels();
      double floor = SPREAD_FLOOR * Arrays.stream(spreads, first, end).average().orElse(0);
      double emphasis = layer.tensor().equals(AddedTensors.COLOR) ? COLOR_EMPHASIS : 1;
      for (int i = first; i < end; i++) {
        scaling.factors[i] = floor < LEAST_SPREAD ? 0 : (float) (emphasis / (spreads[i] + floor));
      }
      first = end;
    }
    return scaling;
  }

  float[] apply(float[] features) {
    float[] scaled = new float[features.length];
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] = (features[i] - means[i]) * factors[i];
    }
    return scaled;
  }

  /** The head that gives the same scores from the features as they are. */
  Head undo(Head scaled) {
    Head head = new Head(new float[scaled.biases().length][means.length], scaled.biases().clone());
    for (int id = 0; id < head.biases().length; id++) {
      for (int i = 0; i < means.length; i++) {
        head.weights()[id][i] = scaled.weights()[id][i] * factors[i];
        head.biases()[id] -= head.weights()[id][i] * means[i];
      }
    }
    return head;
  }
}
