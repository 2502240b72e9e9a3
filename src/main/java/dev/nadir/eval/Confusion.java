package dev.nadir.eval;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * One confusion matrix, summed over images. Unlabelled pixels are left out; a labelled pixel with
 * no prediction is a miss.
 */
public final class Confusion {
  private static final int VALUES = 256;

  private final int classes;
  private final long[] counts;

  /** An empty matrix. */
  public Confusion(int classes) {
    this.classes = classes;
    this.counts = new long[classes * VALUES];
  }

  /** Adds {@code length} predictions, against the labels from {@code truthStart} on. */
  public void add(byte[] truth, int truthStart, byte[] predicted, int length) {
    for (int i = 0; i < length; i++) {
      int label = truth[truthStart + i] & 0xff;
      if (label < classes) {
        counts[label * VALUES + (predicted[i] & 0xff)]++;
      }
    }
  }

  /** The labelled pixels. */
  public long pixels() {
    return Arrays.stream(counts).sum();
  }

  /** Overall accuracy. */
  public double accuracy() {
    return (double) scores().stream().mapToLong(ClassScore::hits).sum() / pixels();
  }

  /** Each class's counts, in order of id. */
  public List<ClassScore> scores() {
    long pixels = pixels();
    List<ClassScore> scores = new ArrayList<>();
    for (int id = 0; id < classes; id++) {
      int column = id;
      long hits = counts[id * VALUES + id];
      long labelled = Arrays.stream(counts, id * VALUES, (id + 1) * VALUES).sum();
      long predicted =
          IntStream.range(0, classes).mapToLong(label -> counts[label * VALUES + column]).sum();
      scores.add(
          new ClassScore(
              hits, predicted - hits, labelled - hits, pixels - labelled - predicted + hits));
    }
    return scores;
  }

  /** The mean of a measure over the classes that are in the labels or the predictions. */
  public double mean(ToDoubleFunction<ClassScore> measure) {
    return mean(measure, Set.of());
  }

  /** What one label's pixels were predicted as: each class, and then none. */
  public List<Long> row(int label) {
    int start = label * VALUES;
    return LongStream.concat(
            Arrays.stream(counts, start, start + classes),
            LongStream.of(Arrays.stream(counts, start + classes, start + VALUES).sum()))
        .boxed()
        .toList();
  }

  /** The mean of a measure over the classes that occur, without those in {@code leftOut}. */
  public double mean(ToDoubleFunction<ClassScore> measure, Set<Integer> leftOut) {
    return IntStream.range(0, classes)
        .filter(id -> !leftOut.contains(id))
        .mapToObj(scores()::get)
        .mapToDouble(measure)
        .filter(value -> !Double.isNaN(value))
        .average()
        .orElse(Double.NaN);
  }
}
