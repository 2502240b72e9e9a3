package dev.nadir.teach.strokes;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads strokes that were drawn as shapes.
 *
 * @param table the classes that a field may give by their ids
 * @param classField the field that holds the class; null to look for the usual names
 */
record DrawnStrokes(Path file, LabelTable table, @Nullable String classField) {
  /** "id" is not among them, as QGIS gives that field to every new layer. */
  private static final List<String> USUAL_FIELDS =
      List.of("class", "class name", "label", "class id", "land cover", "category", "name", "type");

  private static final int MAX_SHAPES = 5000;

  /** The shapes are in the image's pixels. */
  List<Stroke> read(List<Shape> shapes, Raster image) {
    if (shapes.size() > MAX_SHAPES) {
      throw new BadInputException(
          file,
          "has over "
              + MAX_SHAPES
              + " shapes, which is the limit; 'nadir train' learns from full labels");
    }
    List<String> names = shapes.stream().map(this::classOf).toList();
    requireOneClassEach(shapes, names);
    List<Window> boxes = shapes.stream().map(shape -> shape.boxWithin(image.bounds())).toList();
    List<Stroke> strokes = new ArrayList<>();
    for (int i = 0; i < shapes.size(); i++) {
      Stroke stroke = Stroke.of(names.get(i), shapes.get(i), image.bounds());
      strokes.add(withoutCoveredSpots(stroke, i, shapes, names, boxes));
    }
    return strokes;
  }

  private String classOf(Shape shape) {
    String value =
        shape
            .firstField(classField == null ? USUAL_FIELDS : List.of(classField))
            .orElseThrow(() -> missingField(shape));
    if (value.isEmpty()) {
      throw new BadInputException(
          file,
          "feature " + shape.feature() + " has no class; fill in its class field, or delete it");
    }
    int row =
        value.matches("\\d{1,3}(\\.0+)?")
            ? table.labelIds().indexOf((int) Double.parseDouble(value))
            : -1;
    return row >= 0 && table.rows().idOf(value).isEmpty() ? table.rows().names().get(row) : value;
  }

  private BadInputException missingField(Shape shape) {
    String fields = shape.fields().isEmpty() ? "none" : String.join(", ", shape.fields().keySet());
    return new BadInputException(
        file,
        Message.of(
            "feature "
                + shape.feature()
                + " has no field '"
                + (classField == null ? "class" : classField),
            "' with the name of its class; its fields are: "
                + fields
                + ". Add that field, or name another with ",
            Setting.CLASS_FIELD));
  }

  /** Refuses a list of classes in one field, and two copies of a shape with different classes. */
  private void requireOneClassEach(List<Shape> shapes, List<String> names) {
    ClassList known = table.rows();
    Map<String, Integer> firstWithOutline = new HashMap<>();
    for (int i = 0; i < shapes.size(); i++) {
      String name = names.get(i);
      String outline = shapes.get(i).paths().stream().map(Arrays::toString).toList().toString();
      int first = firstWithOutline.merge(outline, i, Math::min);
      if (!names.get(first).equalsIgnoreCase(name)) {
        throw new BadInputException(
            file,
            "features %d and %d are the same stroke with two classes, '%s' and '%s'; delete one"
                .formatted(
                    shapes.get(first).feature(), shapes.get(i).feature(), names.get(first), name));
      }
      long knownParts =
          Stream.of(name.split("(?i)[,;|+/]|\\h(or|and)\\h"))
              .filter(part -> known.idOf(part.strip()).isPresent())
              .count();
      if (known.idOf(name).isEmpty() && (knownParts > 1 || name.startsWith("[\""))) {
        throw new BadInputException(
            file,
            "feature "
                + shapes.get(i).feature()
                + " has two classes, "
                + name
                + "; draw a stroke for each");
      }
    }
  }

  /** A polygon does not count where a later one of another class lies on top of it. */
  private static Stroke withoutCoveredSpots(
      Stroke stroke, int index, List<Shape> shapes, List<String> names, List<Window> boxes) {
    List<Stroke.Spot> spots = new ArrayList<>(stroke.spots());
    for (int later = index + 1;
        shapes.get(index).kind() == Shape.Kind.POLYGON && later < shapes.size();
        later++) {
      Shape other = shapes.get(later);
      if (other.kind() == Shape.Kind.POLYGON
          && boxes.get(index).overlaps(boxes.get(later))
          && !names.get(later).equalsIgnoreCase(stroke.className())) {
        spots.removeIf(spot -> other.contains(spot.x(), spot.y()));
      }
    }
    return new Stroke(stroke.className(), spots);
  }
}
