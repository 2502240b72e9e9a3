package dev.nadir.vector.drawn;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads GeoJSON: a FeatureCollection, one feature, or a bare geometry. A feature with no geometry
 * is left out.
 */
final class GeoJsonReader {

  private final Path file;
  private final List<Shape> shapes = new ArrayList<>();

  /** The feature that is being read, counted from 1, and its fields. */
  private int feature;

  private Map<String, String> fields = Map.of();

  private GeoJsonReader(Path file) {
    this.file = file;
  }

  static Drawing read(Path file) {
    JsonNode root =
        Json.tree(InputFile.text(file, Drawing.MAX_BYTES))
            .filter(
                document ->
                    document.path("features").isArray()
                        || document.has("geometry")
                        || document.has("coordinates"))
            .orElseThrow(() -> new BadInputException(file, "is not a GeoJSON FeatureCollection"));
    GeoJsonReader reader = new GeoJsonReader(file);
    if (root.has("features")) {
      root.path("features").forEach(reader::addFeature);
    } else {
      reader.addFeature(root);
    }
    // QGIS names a system in this way, though the standard no longer has it.
    String crsName = root.path("crs").path("properties").path("name").asText("");
    String crsText =
        crsName.endsWith("CRS84")
            ? "EPSG:4326"
            : crsName.replaceFirst(".*EPSG.*?(\\d{4,6})$", "EPSG:$1");
    return new Drawing(file, crsText, reader.shapes);
  }

  private void addFeature(JsonNode node) {
    feature++;
    requireValid(node.isObject());
    fields = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> property : node.path("properties").properties()) {
      JsonNode value = property.getValue();
      fields.put(property.getKey(), value.isContainerNode() ? Json.write(value) : value.asText(""));
    }
    if (node.path("geometry").isObject()) {
      addGeometry(node.path("geometry"));
    } else if (node.has("coordinates")) {
      addGeometry(node);
    }
  }

  private void addGeometry(JsonNode geometry) {
    String type = geometry.path("type").asText("");
    if (type.equals("GeometryCollection")) {
      geometry.path("geometries").forEach(this::addGeometry);
      return;
    }
    JsonNode coordinates = geometry.path("coordinates");
    requireValid(coordinates.isArray() && type.matches("(Multi)?(Point|LineString|Polygon)"));
    for (JsonNode part : type.startsWith("Multi") ? coordinates : List.of(coordinates)) {
      requireValid(part.isArray());
      List<double[]> paths = new ArrayList<>();
      if (type.endsWith("Polygon")) {
        for (JsonNode ring : part) {
          requireValid(ring.isArray());
          paths.add(readPath(ring));
        }
        shapes.add(new Shape(feature, Shape.Kind.POLYGON, paths, fields));
      } else if (type.endsWith("LineString")) {
        shapes.add(new Shape(feature, Shape.Kind.LINE, List.of(readPath(part)), fields));
      } else {
        shapes.add(new Shape(feature, Shape.Kind.POINT, List.of(readPath(List.of(part))), fields));
      }
    }
  }

  private double[] readPath(Iterable<JsonNode> points) {
    List<Double> path = new ArrayList<>();
    for (JsonNode point : points) {
      requireValid(point.path(0).isNumber() && point.path(1).isNumber());
      path.add(point.path(0).doubleValue());
      path.add(point.path(1).doubleValue());
    }
    return path.stream().mapToDouble(Double::doubleValue).toArray();
  }

  private void requireValid(boolean valid) {
    if (!valid) {
      throw new BadInputException(file, "feature " + feature + " is not valid GeoJSON");
    }
  }
}
