package dev.nadir.teach;

import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A made-up farm of square fields of three crops, and strokes on it. A pixel is 25 cm. */
public final class Fields {
  public static final List<String> CROPS = List.of("maize", "lavender", "fallow");
  static final int FIELD_PX = 128;
  static final int WIDTH = 4 * FIELD_PX;
  static final int HEIGHT = 3 * FIELD_PX;

  private static final int[] COLORS = {0x306020, 0x8050c0, 0xb09070};

  private Fields() {}

  static int cropAt(int x, int y) {
    return (x / FIELD_PX + y / FIELD_PX) % CROPS.size();
  }

  static int colorAt(int x, int y) {
    return COLORS[cropAt(x, y)]
        + (new SplittableRandom(x * 31L + y * 1000003L).nextInt() & 0x1f1f1f);
  }

  public static Path image(Path folder) {
    return georeferenced(Images.write(folder.resolve("farm.png"), WIDTH, HEIGHT, Fields::colorAt));
  }

  static Path georeferenced(Path picture) {
    return GdalTools.translate(
        picture,
        picture.resolveSibling("farm.tif"),
        "-a_srs EPSG:32633 -a_ullr 500000 5000096 500128 5000000");
  }

  /** The crop of each pixel, as its place in {@link #CROPS}. */
  static byte[] truth() {
    byte[] crops = new byte[WIDTH * HEIGHT];
    IntStream.range(0, crops.length).forEach(i -> crops[i] = (byte) cropAt(i % WIDTH, i / WIDTH));
    return crops;
  }

  /** The share of a crop's pixels to which a mask gives a class. */
  static double share(byte[] mask, int crop, int classId) {
    return IntStream.range(0, mask.length)
        .filter(i -> cropAt(i % WIDTH, i / WIDTH) == crop)
        .map(i -> mask[i] == classId ? 1 : 0)
        .average()
        .orElseThrow();
  }

  /** A line across the field in a column and a row of fields. */
  static Map<String, Object> line(Object className, int column, int row) {
    return feature(
        Map.of("class", className),
        "LineString",
        List.of(place(column + 0.15, row + 0.2), place(column + 0.85, row + 0.8)));
  }

  /** The coordinates of a place that is given in fields from the top left corner. */
  static List<Double> place(double column, double row) {
    return List.of(500_000 + 32 * column, 5_000_096 - 32 * row);
  }

  static Map<String, Object> feature(Map<String, Object> fields, String type, Object coordinates) {
    return Map.of(
        "type",
        "Feature",
        "properties",
        fields,
        "geometry",
        Map.of("type", type, "coordinates", coordinates));
  }

  /** Two lines for each crop. Half of the fields get none. */
  public static Path strokesOfEachCrop(Path folder) {
    List<Map<String, Object>> lines = new ArrayList<>();
    for (int field = 0; field < 6; field++) {
      lines.add(line(CROPS.get((field % 3 + field / 3) % 3), field % 3, field / 3));
    }
    return drawing(folder, lines);
  }

  static Path drawing(Path folder, List<Map<String, Object>> features) {
    Path file = folder.resolve("strokes.geojson");
    Object crs = Map.of("type", "name", "properties", Map.of("name", "EPSG:32633"));
    String json = Json.write(Map.of("type", "FeatureCollection", "crs", crs, "features", features));
    OutputFile.write(file, true, json.getBytes(StandardCharsets.UTF_8));
    return file;
  }
}
