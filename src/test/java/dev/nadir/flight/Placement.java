package dev.nadir.flight;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.json.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Judges a run's footprints, each taken as a perspective view of flat ground. */
final class Placement {
  private Placement() {}

  /** Each photo's feature in {@code footprints.geojson}. */
  static Map<String, JsonNode> footprints(Path run) throws IOException {
    Map<String, JsonNode> byPhoto = new TreeMap<>();
    Json.tree(Files.readString(run.resolve("footprints.geojson")))
        .orElseThrow()
        .path("features")
        .forEach(
            feature -> byPhoto.put(feature.path("properties").path("photo").asText(), feature));
    return byPhoto;
  }

  /** The distances in metres from a table of checkpoints, in rising order. */
  static double[] errorsM(Path run, Path checkpoints) throws IOException {
    Map<String, JsonNode> footprints = footprints(run);
    return Files.readAllLines(checkpoints).stream()
        .skip(1)
        .map(line -> line.split(","))
        .filter(row -> footprints.containsKey(row[0]))
        .mapToDouble(
            row ->
                distanceM(
                    placeOf(
                        footprints.get(row[0]),
                        Double.parseDouble(row[1]),
                        Double.parseDouble(row[2])),
                    Double.parseDouble(row[3]),
                    Double.parseDouble(row[4])))
        .sorted()
        .toArray();
  }

  static double distanceM(double[] place, double longitude, double latitude) {
    return 111_200
        * Math.hypot(
            (place[0] - longitude) * Math.cos(Math.toRadians(latitude)), place[1] - latitude);
  }

  /**
   * The ring starts at the picture's top left, and runs down its left side. This is Heckbert's
   * mapping of a square to it.
   */
  static double[] placeOf(JsonNode feature, double column, double row) {
    JsonNode ring = feature.path("geometry").path("coordinates").path(0);
    double[] x =
        IntStream.of(0, 3, 2, 1)
            .mapToDouble(
                corner -> ring.path(corner).path(0).asDouble() - ring.path(0).path(0).asDouble())
            .toArray();
    double[] y =
        IntStream.of(0, 3, 2, 1)
            .mapToDouble(
                corner -> ring.path(corner).path(1).asDouble() - ring.path(0).path(1).asDouble())
            .toArray();
    double determinant = (x[1] - x[2]) * (y[3] - y[2]) - (x[3] - x[2]) * (y[1] - y[2]);
    double g =
        ((x[2] - x[1] - x[3]) * (y[3] - y[2]) - (x[3] - x[2]) * (y[2] - y[1] - y[3])) / determinant;
    double h =
        ((x[1] - x[2]) * (y[2] - y[1] - y[3]) - (x[2] - x[1] - x[3]) * (y[1] - y[2])) / determinant;
    double u = column / feature.path("properties").path("width").asDouble();
    double v = row / feature.path("properties").path("height").asDouble();
    double scale = g * u + h * v + 1;
    return new double[] {
      ring.path(0).path(0).asDouble() + ((1 + g) * x[1] * u + (1 + h) * x[3] * v) / scale,
      ring.path(0).path(1).asDouble() + ((1 + g) * y[1] * u + (1 + h) * y[3] * v) / scale
    };
  }
}
