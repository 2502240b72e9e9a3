package dev.nadir.mavlink;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Samples of one quantity over time, which are interpolated. */
final class Timeline<T> {
  /** Samples further apart than this are not interpolated between. */
  private static final double MAX_GAP_S = 2.5;

  /** How far beyond a sample its value may be used, or a trend carried on. */
  private static final double MAX_REACH_S = 0.6;

  /** A trend is taken over at least this long, so that noise is not magnified. */
  private static final double MIN_TREND_S = 0.1;

  /** The value at a share of the way from one to another. */
  interface Blend<T> {
    T between(T first, T second, double share);
  }

  private final NavigableMap<Double, T> samples = new TreeMap<>();
  private final Blend<T> blend;

  Timeline(Blend<T> blend) {
    this.blend = blend;
  }

  void add(double timeS, T value) {
    samples.put(timeS, value);
  }

  void forgetBefore(double timeS) {
    samples.headMap(timeS).clear();
  }

  Optional<T> at(double timeS) {
    Map.Entry<Double, T> before = samples.floorEntry(timeS);
    Map.Entry<Double, T> after = samples.higherEntry(timeS);
    if (before != null && after != null && after.getKey() - before.getKey() <= MAX_GAP_S) {
      return Optional.of(between(before, after, timeS));
    }
    if (before != null && timeS - before.getKey() <= MAX_REACH_S) {
      // A live frame is often newer than the newest sample.
      Map.Entry<Double, T> earlier = samples.floorEntry(before.getKey() - MIN_TREND_S);
      return Optional.of(
          earlier != null && before.getKey() - earlier.getKey() <= MAX_GAP_S
              ? between(earlier, before, timeS)
              : before.getValue());
    }
    return after != null && after.getKey() - timeS <= MAX_REACH_S
        ? Optional.of(after.getValue())
        : Optional.empty();
  }

  private T between(Map.Entry<Double, T> first, Map.Entry<Double, T> second, double timeS) {
    return blend.between(
        first.getValue(),
        second.getValue(),
        (timeS - first.getKey()) / (second.getKey() - first.getKey()));
  }
}
