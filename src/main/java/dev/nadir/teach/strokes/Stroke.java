package dev.nadir.teach.strokes;

import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Shape;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One mark that says "this ground is of that class".
 *
 * @param spots places on it, evenly spread; none if it lies off its image
 */
public record Stroke(String className, List<Spot> spots) {
  /** Neighbouring pixels look alike to a model, so more spots than this would add little. */
  static final int MAX_SPOTS = 96;

  /** A place in an image. The first pixel spans from (0, 0) to (1, 1). */
  public record Spot(double x, double y) {
    boolean isIn(Window image) {
      return x >= 0 && x < image.width() && y >= 0 && y < image.height();
    }
  }

  /** Thins out the spots, if there are too many. */
  public Stroke {
    List<Spot> all = spots;
    int kept = Math.min(all.size(), MAX_SPOTS);
    spots =
        IntStream.range(0, kept)
            .mapToObj(i -> all.get((int) ((long) i * all.size() / kept)))
            .toList();
  }

  /** The part of a shape that lies on an image. Its coordinates are that image's pixels. */
  public static Stroke of(String className, Shape shape, Window image) {
    List<Spot> spots = new ArrayList<>();
    if (shape.kind() == Shape.Kind.POLYGON && shape.mayOverlap(image)) {
      addInside(shape, image, spots);
    } else if (shape.kind() != Shape.Kind.POLYGON) {
      shape.paths().forEach(path -> addAlong(path, spots));
    }
    return new Stroke(className, spots.stream().filter(spot -> spot.isIn(image)).toList());
  }

  private static void addAlong(double[] path, List<Spot> spots) {
    double length = 0;
    for (int at = 2; at < path.length; at += 2) {
      length += Math.hypot(path[at] - path[at - 2], path[at + 1] - path[at - 1]);
    }
    double spacing = Math.max(1, length / (4 * MAX_SPOTS));
    for (int at = 0; at < path.length; at += 2) {
      int next = Math.min(at + 2, path.length - 2);
      double right = path[next] - path[at];
      double down = path[next + 1] - path[at + 1];
      int steps = Math.max(1, (int) (Math.hypot(right, down) / spacing));
      for (int step = 0; step < steps; step++) {
        spots.add(new Spot(path[at] + right * step / steps, path[at + 1] + down * step / steps));
      }
    }
  }

  /** Crosses a polygon with evenly spaced rows, so that a thin one gets spots too. */
  private static void addInside(Shape polygon, Window image, List<Spot> spots) {
    DoubleSummaryStatistics xs = polygon.coordinates(0).summaryStatistics();
    DoubleSummaryStatistics ys = polygon.coordinates(1).summaryStatistics();
    double top = Math.max(0, ys.getMin());
    double height = Math.min(image.height(), ys.getMax()) - top;
    double width = Math.min(image.width(), xs.getMax()) - Math.max(0, xs.getMin());
    double spacing = Math.max(1, Math.max(width, height) / MAX_SPOTS);
    int rows = (int) Math.ceil(height / spacing);
    for (int row = 0; row < rows; row++) {
      double y = top + (row + 0.5) * height / rows;
      double[] crossings = polygon.crossingsAt(y);
      for (int i = 0; i + 1 < crossings.length; i += 2) {
        double left = Math.max(0, crossings[i]);
        double span = Math.min(image.width(), crossings[i + 1]) - left;
        int count = (int) Math.ceil(span / spacing);
        for (int step = 0; step < count; step++) {
          spots.add(new Spot(left + (step + 0.5) * span / count, y));
        }
      }
    }
  }
}
