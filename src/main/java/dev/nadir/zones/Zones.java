package dev.nadir.zones;

import dev.nadir.BadInputException;
import dev.nadir.raster.Raster;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a file of zones: GeoJSON, GeoPackage, Shapefile or KML, in any coordinate system. */
public final class Zones {
  /** The fields that may hold a zone's name, the likeliest first. */
  private static final List<String> NAME_FIELDS =
      List.of("name", "zone", "district", "label", "title");

  private Zones() {}

  /**
   * One zone for each feature that has polygons, in the file's order. A name that is taken gets a
   * number.
   *
   * @param nameField null to take a likely one, or else the first that holds text
   */
  public static List<Zone> read(Path file, @Nullable String nameField, Raster mask) {
    List<List<Shape>> features = polygonsOf(file, mask);
    List<String> fields = nameField != null ? List.of(nameField) : likelyFields(features);
    if (nameField != null
        && features.stream().allMatch(parts -> parts.get(0).firstField(fields).isEmpty())) {
      Set<String> known = new TreeSet<>(features.get(0).get(0).fields().keySet());
      throw new BadInputException(
          file,
          "has no field '"
              + nameField
              + "'; "
              + (known.isEmpty() ? "it has none" : "it has " + String.join(", ", known)));
    }
    List<Zone> zones = new ArrayList<>();
    Map<String, Integer> uses = new HashMap<>();
    for (List<Shape> parts : features) {
      String name =
          fields.stream()
              .flatMap(field -> parts.get(0).firstField(List.of(field)).stream())
              .filter(text -> !text.isEmpty())
              .findFirst()
              .orElse("zone " + (zones.size() + 1));
      int use = uses.merge(name, 1, Integer::sum);
      zones.add(new Zone(use == 1 ? name : name + " (" + use + ")", parts));
    }
    return zones;
  }

  private static List<String> likelyFields(List<List<Shape>> features) {
    Set<String> all = new TreeSet<>(features.get(0).get(0).fields().keySet());
    Stream<String> namelike = all.stream().filter(field -> field.matches("(?i).*name.*"));
    Stream<String> ofText =
        all.stream()
            .filter(
                field ->
                    features.stream()
                        .anyMatch(
                            parts ->
                                !parts
                                    .get(0)
                                    .fields()
                                    .getOrDefault(field, "")
                                    .matches("[-\\d.]*")));
    return Stream.of(NAME_FIELDS.stream(), namelike, ofText, Stream.of("id"))
        .flatMap(names -> names)
        .toList();
  }

  /** The polygons of each feature that has any, in an image's pixels. */
  static List<List<Shape>> polygonsOf(Path file, Raster image) {
    if (!Drawing.isDrawing(file)) {
      throw new BadInputException(
          file, "polygons must be in a .geojson, .gpkg, .shp, .kml or .kmz file");
    }
    List<List<Shape>> features = new ArrayList<>();
    for (Drawing layer : Drawing.read(file)) {
      features.addAll(
          layer.placeOn(image).stream()
              .filter(shape -> shape.kind() == Shape.Kind.POLYGON)
              .collect(
                  Collectors.groupingBy(Shape::feature, LinkedHashMap::new, Collectors.toList()))
              .values());
    }
    if (features.isEmpty()) {
      throw new BadInputException(file, "has no polygon; points and lines cover no ground");
    }
    return features;
  }
}
