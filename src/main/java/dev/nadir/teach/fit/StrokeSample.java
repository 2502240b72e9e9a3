package dev.nadir.teach.fit;

import java.util.List;
import java.util.stream.IntStream;

/** The features of some pixels under one stroke. */
public record StrokeSample(String className, List<float[]> pixels) {
  /** At most {@code count} of a list's items, evenly spread. */
  public static <T> List<T> thinned(List<T> items, int count) {
    int kept = Math.min(items.size(), count);
    return IntStream.range(0, kept)
        .mapToObj(i -> items.get((int) ((long) i * items.size() / kept)))
        .toList();
  }
}
