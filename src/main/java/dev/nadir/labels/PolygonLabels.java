package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Labels that were drawn as polygons. A pixel belongs to the last polygon that holds its centre.
 */
final class PolygonLabels implements Labels {
  /** The fields that may hold the class, the likeliest first. */
  private static final List<String> CLASS_KEYS =
      List.of(
          "class",
          "classname",
          "label",
          "classid",
          "name",
          "category",
          "type",
          "value",
          "id",
          "dn",
          "gridcode",
          "code");

  /** LabelMe's name for an area that has no label. */
  static final String IGNORED = "__ignore__";

  /** One polygon, in the image's pixels, and its class id. */
  private record Polygon(byte id, Shape shape) {}

  private final Path file;
  private final LabelTable table;
  private final List<Polygon> polygons;

  /** The shapes are in the image's pixels. */
  PolygonLabels(Path file, List<Shape> shapes, LabelTable table) {
    this.file = file;
    this.table = table;
    polygons = shapes.stream().map(shape -> new Polygon(classOf(shape), shape)).toList();
  }

  /** The row of the class that a feature gives by name or, failing that, by id. */
  private byte classOf(Shape shape) {
    int number = shape.feature();
    ClassList classes = table.rows();
    String value =
        shape
            .firstField(CLASS_KEYS)
            .orElseThrow(
                () ->
                    new BadInputException(
                        file,
                        "feature "
                            + number
                            + " has no property 'class' with a class's name or id"));
    for (LandClass known : classes.classes()) {
      if (known.name().equalsIgnoreCase(value)) {
        return (byte) known.id();
      }
    }
    for (LandClass known : classes.classes()) {
      if (value.matches(table.labelIds().get(known.id()) + "(\\.0+)?")) {
        return (byte) known.id();
      }
    }
    if (value.equals(IGNORED)) {
      return (byte) LandClass.NO_DATA;
    }
    if (value.matches("_+background_+") && table.background().isPresent()) {
      return (byte) table.background().getAsInt();
    }
    throw new BadInputException(
        file,
        "feature "
            + number
            + " has the unknown class '"
            + value
            + "'; the classes are "
            + String.join(", ", classes.names()));
  }

  @Override
  public byte[] read(Window window) {
    byte[] ids = new byte[window.area()];
    Arrays.fill(ids, (byte) LandClass.NO_DATA);
    polygons.stream()
        .filter(polygon -> polygon.shape.mayOverlap(window))
        .forEach(polygon -> fill(polygon, window, ids));
    return ids;
  }

  /** Fills a polygon row by row, between each pair of the places where its rings cross the row. */
  private static void fill(Polygon polygon, Window window, byte[] ids) {
    Map<Integer, List<Double>> crossings = new HashMap<>();
    for (double[] ring : polygon.shape.paths()) {
      for (int at = 0; at < ring.length; at += 2) {
        int next = (at + 2) % ring.length;
        double slope = (ring[next] - ring[at]) / (ring[next + 1] - ring[at + 1]);
        int end = firstCentre(Math.max(ring[at + 1], ring[next + 1]), window.y(), window.bottom());
        for (int row =
                firstCentre(Math.min(ring[at + 1], ring[next + 1]), window.y(), window.bottom());
            row < end;
            row++) {
          crossings
              .computeIfAbsent(row, key -> new ArrayList<>())
              .add(ring[at] + slope * (row + 0.5 - ring[at + 1]));
        }
      }
    }
    crossings.forEach(
        (row, xs) -> {
          Collections.sort(xs);
          int start = (row - window.y()) * window.width() - window.x();
          for (int i = 0; i + 1 < xs.size(); i += 2) {
            Arrays.fill(
                ids,
                start + firstCentre(xs.get(i), window.x(), window.right()),
                start + firstCentre(xs.get(i + 1), window.x(), window.right()),
                polygon.id);
          }
        });
  }

  /** The first pixel whose centre is at or past {@code position}. */
  private static int firstCentre(double position, int min, int max) {
    return (int) Math.max(min, Math.min(max, Math.ceil(position - 0.5)));
  }
}
