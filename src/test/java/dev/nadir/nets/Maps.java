package dev.nadir.nets;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Feature maps as plain arrays, and the textbook loops over them. */
record Maps(double[][][] at) {
  interface Value {
    double of(int channel, int y, int x);
  }

  static Maps of(int channels, int height, int width, Value value) {
    double[][][] at = new double[channels][height][width];
    for (int i = 0; i < channels * height * width; i++) {
      at[i / width / height][i / width % height][i % width] =
          value.of(i / width / height, i / width % height, i % width);
    }
    return new Maps(at);
  }

  static double sum(int count, IntToDoubleFunction term) {
    return IntStream.range(0, count).mapToDouble(term).sum();
  }

  /** The mean of {@code values}, weighted by the softmax of {@code scores}. */
  static double attend(int count, IntToDoubleFunction scores, IntToDoubleFunction values) {
    return sum(count, i -> Math.exp(scores.applyAsDouble(i)) * values.applyAsDouble(i))
        / sum(count, i -> Math.exp(scores.applyAsDouble(i)));
  }

  int channels() {
    return at.length;
  }

  int height() {
    return at[0].length;
  }

  int width() {
    return at[0][0].length;
  }

  int pixels() {
    return height() * width();
  }

  double get(int channel, int pixel) {
    return at[channel][pixel / width()][pixel % width()];
  }

  /** Zero outside. */
  double get(int channel, int y, int x) {
    return y < 0 || x < 0 || y >= height() || x >= width() ? 0 : at[channel][y][x];
  }

  Maps like(Value value) {
    return of(channels(), height(), width(), value);
  }

  Maps relu() {
    return like((c, y, x) -> Math.max(0, at[c][y][x]));
  }

  Maps sigmoid() {
    return like((c, y, x) -> 1 / (1 + Math.exp(-at[c][y][x])));
  }

  Maps plus(Maps other) {
    return like((c, y, x) -> at[c][y][x] + other.at[c][y][x]);
  }

  Maps times(Maps other) {
    return like(
        (c, y, x) ->
            at[c][y][x] * other.at[c % other.channels()][y % other.height()][x % other.width()]);
  }

  static Maps join(Maps... all) {
    return new Maps(Stream.of(all).flatMap(maps -> Stream.of(maps.at)).toArray(double[][][]::new));
  }

  Maps pool(int side) {
    return of(
        channels(),
        side,
        side,
        (c, y, x) -> {
          int top = y * height() / side;
          int left = x * width() / side;
          int rows = (int) Math.ceil((y + 1.0) * height() / side) - top;
          int columns = (int) Math.ceil((x + 1.0) * width() / side) - left;
          return sum(rows * columns, i -> at[c][top + i / columns][left + i % columns])
              / (rows * columns);
        });
  }

  Maps resizeLike(Maps other) {
    return of(
        channels(),
        other.height(),
        other.width(),
        (c, y, x) -> {
          double row =
              Math.max(0, Math.min(height() - 1, (y + 0.5) * height() / other.height() - 0.5));
          double column =
              Math.max(0, Math.min(width() - 1, (x + 0.5) * width() / other.width() - 0.5));
          return sum(
              pixels(),
              i ->
                  get(c, i)
                      * Math.max(0, 1 - Math.abs(i / width() - row))
                      * Math.max(0, 1 - Math.abs(i % width() - column)));
        });
  }

  float[] floats() {
    float[] values = new float[channels() * pixels()];
    IntStream.range(0, values.length)
        .forEach(i -> values[i] = (float) get(i / pixels(), i % pixels()));
    return values;
  }
}
