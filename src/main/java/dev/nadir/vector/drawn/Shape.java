package dev.nadir.vector.drawn;

import dev.nadir.geo.PixelLocator;
import dev.nadir.pixels.Window;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * One point, line or polygon of a drawing. A feature of several parts gives a shape for each.
 *
 * @param feature which of the file's features it belongs to, counted from 1
 * @param paths each holds x, y, x, y and so on. A polygon has one for each ring, and the others
 *     have one.
 * @param fields the feature's values as text, which is empty where a field has no value
 */
public record Shape(int feature, Kind kind, List<double[]> paths, Map<String, String> fields) {
  /** What a shape's paths stand for. */
  public enum Kind {
    POINT,
    LINE,
    POLYGON
  }

  /**
   * The value of the first of these fields that it has. A field's name is matched without its
   * letter case, spaces and underscores.
   */
  public Optional<String> firstField(List<String> names) {
    return names.stream()
        .flatMap(
            name ->
                fields.entrySet().stream()
                    .filter(field -> plain(field.getKey()).equals(plain(name))))
        .map(field -> field.getValue().replaceAll("^[\\s\\h]+|[\\s\\h]+$", ""))
        .findFirst();
  }

  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[_\\h]", "");
  }

  /** A copy whose coordinates are an image's columns and rows. */
  public Shape locatedBy(PixelLocator locator) {
    List<double[]> located = paths.stream().map(double[]::clone).toList();
    for (double[] path : located) {
      for (int at = 0; at < path.length; at += 2) {
        System.arraycopy(locator.pixel(path[at], path[at + 1]), 0, path, at, 2);
      }
    }
    return new Shape(feature, kind, located, fields);
  }

  /** Every x, for an {@code axis} of 0, or every y, for 1. */
  public DoubleStream coordinates(int axis) {
    return paths.stream()
        .flatMapToDouble(
            path ->
                IntStream.range(0, path.length / 2).mapToDouble(point -> path[2 * point + axis]));
  }

  /** Whether the rectangle around it reaches into a window. */
  public boolean mayOverlap(Window window) {
    DoubleSummaryStatistics xs = coordinates(0).summaryStatistics();
    DoubleSummaryStatistics ys = coordinates(1).summaryStatistics();
    return xs.getMin() < window.right()
        && xs.getMax() > window.x()
        && ys.getMin() < window.bottom()
        && ys.getMax() > window.y();
  }

  /** The pixels of a window that the rectangle around it touches; an empty window if none. */
  public Window boxWithin(Window window) {
    if (!mayOverlap(window)) {
      return new Window(0, 0, 0, 0);
    }
    DoubleSummaryStatistics xs = coordinates(0).summaryStatistics();
    DoubleSummaryStatistics ys = coordinates(1).summaryStatistics();
    return Window.fromCorners(
        (int) Math.max(window.x(), xs.getMin()),
        (int) Math.max(window.y(), ys.getMin()),
        (int) Math.min(window.right(), Math.ceil(xs.getMax())),
        (int) Math.min(window.bottom(), Math.ceil(ys.getMax())));
  }

  /** Whether a point lies inside a polygon. */
  public boolean contains(double x, double y) {
    return Arrays.stream(crossingsAt(y)).filter(crossing -> crossing <= x).count() % 2 == 1;
  }

  /**
   * Where a polygon's rings cross the line of this y, from left to right. The polygon lies between
   * the first and the second, the third and the fourth, and so on.
   */
  public double[] crossingsAt(double y) {
    DoubleStream.Builder crossings = DoubleStream.builder();
    for (double[] ring : paths) {
      for (int at = 0; at < ring.length; at += 2) {
        int next = (at + 2) % ring.length;
        if ((ring[at + 1] <= y) != (ring[next + 1] <= y)) {
          double slope = (ring[next] - ring[at]) / (ring[next + 1] - ring[at + 1]);
          crossings.add(ring[at] + slope * (y - ring[at + 1]));
        }
      }
    }
    return crossings.build().sorted().toArray();
  }
}
