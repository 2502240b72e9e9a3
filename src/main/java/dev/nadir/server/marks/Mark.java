package dev.nadir.server.marks;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.teach.strokes.Stroke;
import dev.nadir.vector.drawn.Shape;
import dev.nadir.zones.Zone;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One thing that was drawn on a job's map.
 *
 * @param id chosen by the client, so that sending a mark twice adds it once
 * @param name a stroke's class, or a zone's name
 * @param parts each is a list of paths, and a path holds x, y, x, y and so on, in the mask's
 *     pixels. A stroke's paths are lines. For the others a part is a polygon: its outline, and then
 *     its holes.
 */
public record Mark(String id, Purpose purpose, String name, List<List<List<Double>>> parts) {
  private static final int MAX_NAME_LENGTH = 200;
  private static final double MAX_COORDINATE = 1e9;

  /** What a mark is for. */
  public enum Purpose {
    STROKE,
    ZONE,
    AREA;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }

    /** The purpose of this name. */
    public static Purpose named(@Nullable String name) {
      return Stream.of(values())
          .filter(purpose -> purpose.toString().equals(name))
          .findFirst()
          .orElseThrow(() -> new BadInputException("purpose must be stroke, zone or area"));
    }
  }

  /** Refuses a mark that lacks a part, or that covers nothing. */
  public Mark {
    if (id == null || !id.matches("[\\w-]{1,80}") || purpose == null) {
      throw new BadInputException(
          "a mark needs a purpose, and an id of up to 80 letters, digits and hyphens");
    }
    name = name == null ? "" : name.strip();
    if ((name.isEmpty() && purpose != Purpose.AREA) || name.length() > MAX_NAME_LENGTH) {
      throw new BadInputException(
          "a " + purpose + " needs a name of up to " + MAX_NAME_LENGTH + " characters");
    }
    int minPoints = purpose == Purpose.STROKE ? 1 : 3;
    if (parts == null
        || parts.isEmpty()
        || !parts.stream().allMatch(part -> isUsablePart(part, minPoints))) {
      throw new BadInputException(
          "each path needs the x and y of " + minPoints + " or more points");
    }
  }

  private static boolean isUsablePart(@Nullable List<List<Double>> part, int minPoints) {
    return part != null
        && !part.isEmpty()
        && part.stream().allMatch(path -> isUsable(path, minPoints));
  }

  private static boolean isUsable(@Nullable List<Double> path, int minPoints) {
    return path != null
        && path.size() % 2 == 0
        && path.size() >= 2 * minPoints
        && path.stream().allMatch(value -> value != null && Math.abs(value) < MAX_COORDINATE);
  }

  /**
   * A zone of a file, as a mark. A polygon that lies too far away to be placed on the map is left
   * out.
   */
  public static Optional<Mark> of(String id, Purpose purpose, Zone zone) {
    List<List<List<Double>>> polygons =
        zone.polygons().stream()
            .map(
                polygon ->
                    polygon.paths().stream()
                        .map(ring -> Arrays.stream(ring).boxed().toList())
                        .toList())
            .filter(polygon -> isUsablePart(polygon, 3))
            .toList();
    String shortName = zone.name().substring(0, Math.min(zone.name().length(), MAX_NAME_LENGTH));
    return polygons.isEmpty()
        ? Optional.empty()
        : Optional.of(new Mark(id, purpose, shortName, polygons));
  }

  /** A stroke, as a lesson on an image of these bounds takes it. */
  public Stroke toStroke(Window image) {
    List<double[]> lines =
        parts.stream()
            .flatMap(List::stream)
            .map(path -> path.stream().mapToDouble(Double::doubleValue).toArray())
            .toList();
    return Stroke.of(name, new Shape(1, Shape.Kind.LINE, lines, Map.of()), image);
  }

  Map<String, Object> toPolygonFeature() {
    List<?> polygons =
        parts.stream().map(part -> part.stream().map(Mark::toClosedRing).toList()).toList();
    return Map.of(
        "type",
        "Feature",
        "properties",
        Map.of("name", name),
        "geometry",
        Map.of("type", "MultiPolygon", "coordinates", polygons));
  }

  private static List<List<Double>> toClosedRing(List<Double> path) {
    return IntStream.rangeClosed(0, path.size() / 2)
        .map(point -> 2 * point % path.size())
        .mapToObj(at -> path.subList(at, at + 2))
        .toList();
  }
}
