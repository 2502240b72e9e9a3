package dev.nadir.vector;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.raster.Raster;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;

/**
 * Writes GeoJSON as RFC 7946 defines it: WGS 84 longitude and latitude, anticlockwise outer rings,
 * and polygons cut in two at the antimeridian (180 degrees).
 */
final class GeoJsonFile implements FeatureFile {

  private static final int FLUSH_CHARS = 1 << 16;

  private final LonLatOutlines outlines;
  private final StringBuilder text = new StringBuilder();

  /** A feature's {@code properties} object. */
  private record FeatureProperties(
      @JsonProperty("class_id") int classId,
      @JsonProperty("class_name") String className,
      @JsonProperty("area_m2") @Nullable Double areaM2,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double confidence) {}

  GeoJsonFile(Raster image) {
    outlines = new LonLatOutlines(image, "GeoJSON");
  }

  @Override
  public int maxEdgePx() {
    return outlines.maxEdgePx();
  }

  @Override
  public void write(OutputFile file, Iterator<Feature> features) {
    text.append("{\"type\":\"FeatureCollection\",\"features\":[");
    for (String separator = "\n"; features.hasNext(); separator = ",\n") {
      Feature feature = features.next();
      List<Polygon> parts = outlines.partsOf(feature);
      text.append(separator)
          .append("{\"type\":\"Feature\",\"properties\":")
          .append(
              Json.write(
                  new FeatureProperties(
                      feature.landClass().id(),
                      feature.landClass().name(),
                      feature.areaM2(),
                      feature.confidence())))
          .append(
              parts.size() == 1
                  ? ",\"geometry\":{\"type\":\"Polygon\",\"coordinates\":"
                  : ",\"geometry\":{\"type\":\"MultiPolygon\",\"coordinates\":[");
      for (int part = 0; part < parts.size(); part++) {
        addRings(part == 0 ? "[" : ",[", parts.get(part));
      }
      text.append(parts.size() == 1 ? "}}" : "]}}");
      if (text.length() > FLUSH_CHARS) {
        flush(file);
      }
    }
    text.append("\n]}\n");
    flush(file);
  }

  private void addRings(String opening, Polygon polygon) {
    text.append(opening);
    String ringOpening = "[[";
    for (LinearRing ring : Feature.ringsOf(polygon)) {
      String separator = ringOpening;
      ringOpening = ",[[";
      for (Coordinate corner : ring.getCoordinates()) {
        text.append(separator)
            .append(LonLatOutlines.rounded(corner.x))
            .append(',')
            .append(LonLatOutlines.rounded(corner.y));
        separator = "],[";
      }
      text.append("]]");
    }
    text.append(']');
  }

  private void flush(OutputFile file) {
    file.append(StandardCharsets.UTF_8.encode(text.toString()));
    text.setLength(0);
  }
}
