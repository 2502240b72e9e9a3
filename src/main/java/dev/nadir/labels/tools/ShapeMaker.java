package dev.nadir.labels.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * Makes the shapes of one feature, from the forms that labelling tools draw.
 *
 * @param feature its number in the file, from 1
 */
record ShapeMaker(Path file, int feature, String className) {
  private static final int ELLIPSE_CORNERS = 96;
  private static final int MAX_MASK_PIXELS = 1 << 28;

  /** {@code path} holds x, y, x, y and so on. */
  Shape of(Shape.Kind kind, double... path) {
    require(path.length % 2 == 0 && Arrays.stream(path).allMatch(Double::isFinite));
    return new Shape(feature, kind, List.of(path), Map.of("class", className));
  }

  /** A box between two opposite corners, turned clockwise about its centre. */
  Shape box(double[] corners, double turnDeg) {
    require(corners.length == 4);
    double right = (corners[2] - corners[0]) / 2;
    double down = (corners[3] - corners[1]) / 2;
    return around(
        corners[0] + right,
        corners[1] + down,
        turnDeg,
        new double[] {-right, -down, right, -down, right, down, -right, down});
  }

  Shape ellipse(double x, double y, double radiusX, double radiusY, double turnDeg) {
    double[] offsets = new double[2 * ELLIPSE_CORNERS];
    for (int corner = 0; corner < ELLIPSE_CORNERS; corner++) {
      offsets[2 * corner] = radiusX * Math.cos(2 * Math.PI * corner / ELLIPSE_CORNERS);
      offsets[2 * corner + 1] = radiusY * Math.sin(2 * Math.PI * corner / ELLIPSE_CORNERS);
    }
    return around(x, y, turnDeg, offsets);
  }

  private Shape around(double x, double y, double turnDeg, double[] offsets) {
    double cos = Math.cos(Math.toRadians(turnDeg));
    double sin = Math.sin(Math.toRadians(turnDeg));
    double[] ring = new double[offsets.length];
    for (int at = 0; at < ring.length; at += 2) {
      ring[at] = x + cos * offsets[at] - sin * offsets[at + 1];
      ring[at + 1] = y + sin * offsets[at] + cos * offsets[at + 1];
    }
    return of(Shape.Kind.POLYGON, ring);
  }

  /**
   * A mask that is given as the lengths of its runs: first of pixels outside it, then inside, and
   * so on.
   *
   * @param byColumns whether the runs go down each column of {@code area}, and not along each row
   */
  Shape fromRuns(int[] runs, Window area, boolean byColumns) {
    requireSize(area);
    BitSet inside = new BitSet();
    int done = 0;
    for (int run = 0; run < runs.length; run++) {
      require(runs[run] >= 0 && runs[run] <= area.area() - done);
      for (int pixel = done; run % 2 == 1 && pixel < done + runs[run]; pixel++) {
        inside.set(
            byColumns ? pixel % area.height() * area.width() + pixel / area.height() : pixel);
      }
      done += runs[run];
    }
    return fromPixels(inside, area);
  }

  /**
   * A mask of some pixels of {@code area}, counted row by row. Each stretch of a row becomes a
   * ring.
   */
  Shape fromPixels(BitSet inside, Window area) {
    List<double[]> rings = new ArrayList<>();
    for (int start = inside.nextSetBit(0), end; start >= 0; start = inside.nextSetBit(end)) {
      int row = start / area.width();
      end = Math.min(inside.nextClearBit(start), (row + 1) * area.width());
      double left = (double) area.x() + start % area.width();
      double right = left + end - start;
      double top = (double) area.y() + row;
      rings.add(new double[] {left, top, right, top, right, top + 1, left, top + 1});
    }
    return new Shape(feature, Shape.Kind.POLYGON, rings, Map.of("class", className));
  }

  void requireSize(Window area) {
    require(area.width() > 0 && area.height() > 0);
    if ((long) area.width() * area.height() > MAX_MASK_PIXELS) {
      throw new BadInputException(
          file,
          "shape "
              + feature
              + " is a mask of more than the limit of "
              + MAX_MASK_PIXELS / 1_000_000
              + " megapixels");
    }
  }

  /** Every number in a JSON array, at any depth. */
  double[] numbers(JsonNode array) {
    require(array.isArray());
    DoubleStream.Builder numbers = DoubleStream.builder();
    for (JsonNode item : array) {
      Arrays.stream(item.isNumber() ? new double[] {item.doubleValue()} : numbers(item))
          .forEach(numbers);
    }
    return numbers.build().toArray();
  }

  /** The numbers in a text, between spaces, commas or semicolons. */
  double[] numbers(String text) {
    try {
      return Stream.of(text.strip().split("[\\s,;]+", -1))
          .mapToDouble(Double::parseDouble)
          .toArray();
    } catch (NumberFormatException e) {
      throw damaged();
    }
  }

  void require(boolean valid) {
    if (!valid) {
      throw damaged();
    }
  }

  BadInputException damaged() {
    return new BadInputException(file, "shape " + feature + " is damaged");
  }
}
