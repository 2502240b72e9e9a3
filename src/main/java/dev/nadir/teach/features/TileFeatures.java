package dev.nadir.teach.features;

import dev.nadir.pixels.Window;
import java.util.Arrays;
import java.util.List;

/**
 * The values of a {@link Backbone}'s layers for one tile. Immutable.
 *
 * @param window where the tile lies in the resampled image
 * @param planes for each layer, its channels one after the other, each row by row
 */
public record TileFeatures(Window window, List<FeatureLayer> layers, List<float[]> planes) {
  /** Along one axis: the four cells that a value is mixed from, and their weights. */
  private record Mix(int[] cells, float[] weights) {
    /**
     * A taught model enlarges each layer to the stride of its scores, and those to pixels, both by
     * bilinear interpolation. So two cells of scores count, and two of the layer for each.
     */
    static Mix at(double positionPx, int lengthPx, int scoreStride, int stride) {
      Mix mix = new Mix(new int[4], new float[4]);
      double amongScores = amongCells(positionPx, lengthPx, scoreStride);
      for (int i = 0; i < 4; i++) {
        int scoreCell = Math.min((int) amongScores + i / 2, lengthPx / scoreStride - 1);
        double inLayer = amongCells((scoreCell + 0.5) * scoreStride, lengthPx, stride);
        mix.cells[i] = Math.min((int) inLayer + i % 2, lengthPx / stride - 1);
        mix.weights[i] = (float) (weight(amongScores, i / 2) * weight(inLayer, i % 2));
      }
      return mix;
    }

    /** Counts from the first cell's centre, and stops at the outermost centres. */
    private static double amongCells(double positionPx, int lengthPx, int stride) {
      return Math.max(0, Math.min((double) lengthPx / stride - 1, positionPx / stride - 0.5));
    }

    private static double weight(double position, int neighbour) {
      return neighbour == 0 ? 1 - position % 1 : position % 1;
    }
  }

  /** The features at a place in the resampled image, exactly as a taught model weighs them. */
  public float[] at(double x, double y) {
    float[] features = new float[layers.stream().mapToInt(FeatureLayer::channels).sum()];
    int scoreStride = layers.get(0).stride();
    for (int index = 0, first = 0; index < layers.size(); first += layers.get(index++).channels()) {
      FeatureLayer layer = layers.get(index);
      float[] values = planes.get(index);
      int area = values.length / layer.channels();
      Mix across = Mix.at(x - window.x(), window.width(), scoreStride, layer.stride());
      Mix down = Mix.at(y - window.y(), window.height(), scoreStride, layer.stride());
      for (int pair = 0; pair < 16; pair++) {
        float weight = down.weights[pair / 4] * across.weights[pair % 4];
        int cell =
            down.cells[pair / 4] * (window.width() / layer.stride()) + across.cells[pair % 4];
        for (int channel = 0; weight != 0 && channel < layer.channels(); channel++) {
          features[first + channel] += weight * values[channel * area + cell];
        }
      }
    }
    return features;
  }

  /**
   * A head's scores on the same tile, as a single layer.
   *
   * @param weights for each class, a weight for each feature
   */
  public TileFeatures scores(float[][] weights, float[] biases) {
    int stride = layers.get(0).stride();
    int columns = window.width() / stride;
    int cells = columns * (window.height() / stride);
    float[] scores = new float[biases.length * cells];
    for (int index = 0, first = 0; index < layers.size(); first += layers.get(index++).channels()) {
      int layerStride = layers.get(index).stride();
      Mix[] across = new Mix[columns];
      for (int column = 0; column < columns; column++) {
        across[column] = Mix.at((column + 0.5) * stride, window.width(), stride, layerStride);
      }
      for (int id = 0; id < biases.length; id++) {
        float[] sums = weigh(index, weights[id], first, index == 0 ? biases[id] : 0);
        for (int row = 0; row < cells / columns; row++) {
          Mix down = Mix.at((row + 0.5) * stride, window.height(), stride, layerStride);
          for (int column = 0; column < columns; column++) {
            scores[id * cells + row * columns + column] +=
                mixAtCentre(sums, window.width() / layerStride, across[column], down);
          }
        }
      }
    }
    return new TileFeatures(
        window,
        List.of(new FeatureLayer(AddedTensors.SCORES, stride, biases.length)),
        List.of(scores));
  }

  private float[] weigh(int layer, float[] weights, int firstWeight, float bias) {
    float[] values = planes.get(layer);
    float[] sums = new float[values.length / layers.get(layer).channels()];
    Arrays.fill(sums, bias);
    for (int start = 0, weight = firstWeight;
        start < values.length;
        start += sums.length, weight++) {
      for (int cell = 0; cell < sums.length; cell++) {
        sums[cell] += weights[weight] * values[start + cell];
      }
    }
    return sums;
  }

  /** At the centre of a cell of scores, only the first two cells of each mix have any weight. */
  private static float mixAtCentre(float[] plane, int columns, Mix across, Mix down) {
    float sum = 0;
    for (int row = 0; row < 2; row++) {
      int start = down.cells[row] * columns;
      sum +=
          down.weights[row]
              * (across.weights[0] * plane[start + across.cells[0]]
                  + across.weights[1] * plane[start + across.cells[1]]);
    }
    return sum;
  }

  /** For the result of {@link #scores}: the class with the highest score at a place. */
  public int bestClassAt(double x, double y) {
    FeatureLayer layer = layers.get(0);
    int columns = window.width() / layer.stride();
    int rows = window.height() / layer.stride();
    double across = Mix.amongCells(x - window.x(), window.width(), layer.stride());
    double down = Mix.amongCells(y - window.y(), window.height(), layer.stride());
    int upperLeft = ((int) down) * columns + (int) across;
    int right = (int) across < columns - 1 ? 1 : 0;
    int below = (int) down < rows - 1 ? columns : 0;
    double rightWeight = across - (int) across;
    double lowerWeight = down - (int) down;
    float[] scores = planes.get(0);
    int best = 0;
    double highest = Double.NEGATIVE_INFINITY;
    for (int id = 0, at = upperLeft; id < layer.channels(); id++, at += rows * columns) {
      double upper = scores[at] + rightWeight * (scores[at + right] - scores[at]);
      double lower =
          scores[at + below] + rightWeight * (scores[at + below + right] - scores[at + below]);
      double score = upper + lowerWeight * (lower - upper);
      best = score > highest ? id : best;
      highest = Math.max(highest, score);
    }
    return best;
  }

  long bytes() {
    return planes.stream().mapToLong(plane -> (long) Float.BYTES * plane.length).sum();
  }
}
