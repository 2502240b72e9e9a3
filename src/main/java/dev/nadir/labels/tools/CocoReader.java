package dev.nadir.labels.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads COCO's JSON for object segmentation, which holds the shapes of many images. */
final class CocoReader {
  // In compressed run lengths, each character holds five bits of a number and two flags.
  private static final int BITS_PER_CHARACTER = 5;
  private static final int SIGN = 0x10;
  private static final int CONTINUES = 0x20;

  private record Annotation(JsonNode node, ShapeMaker maker) {}

  private CocoReader() {}

  static Annotations read(Path file, JsonNode root) {
    Map<String, String> namesById = new LinkedHashMap<>();
    root.path("categories")
        .forEach(
            category ->
                namesById.put(
                    category.path("id").asText(), category.path("name").asText().strip()));
    Map<String, List<Annotation>> byImageId = new HashMap<>();
    Set<String> used = new HashSet<>();
    int feature = 0;
    for (JsonNode node : root.path("annotations")) {
      String id = node.path("category_id").asText();
      ShapeMaker maker = new ShapeMaker(file, ++feature, namesById.getOrDefault(id, id));
      used.add(maker.className());
      byImageId
          .computeIfAbsent(node.path("image_id").asText(), first -> new ArrayList<>())
          .add(new Annotation(node, maker));
    }
    Map<String, Annotations.Page> pages = new HashMap<>();
    for (JsonNode image : root.path("images")) {
      List<Annotation> drawn = byImageId.getOrDefault(image.path("id").asText(), List.of());
      pages.put(
          Annotations.keyOf(image.path("file_name").asText()),
          new Annotations.Page(
              image.path("width").asInt(),
              image.path("height").asInt(),
              () -> drawn.stream().flatMap(CocoReader::toShapes).toList()));
    }
    // Roboflow lists a parent of all categories, which has no shapes.
    return new Annotations(
        namesById.values().stream().filter(used::contains).distinct().toList(), pages);
  }

  private static Stream<Shape> toShapes(Annotation annotation) {
    JsonNode outline = annotation.node.path("segmentation");
    ShapeMaker maker = annotation.maker;
    if (outline.isObject()) {
      JsonNode counts = outline.path("counts");
      int[] runs =
          counts.isTextual()
              ? decompress(counts.textValue())
              : Arrays.stream(maker.numbers(counts)).mapToInt(run -> (int) run).toArray();
      Window image =
          new Window(
              0, 0, outline.path("size").path(1).asInt(), outline.path("size").path(0).asInt());
      return Stream.of(maker.fromRuns(runs, image, /* byColumns= */ true));
    }
    if (outline.isEmpty()) {
      throw new BadInputException(
          maker.file(),
          "shape "
              + maker.feature()
              + " is a bounding box with no outline; export the dataset for segmentation");
    }
    List<Shape> parts = new ArrayList<>();
    for (JsonNode part : outline.path(0).isNumber() ? List.of(outline) : outline) {
      parts.add(maker.of(Shape.Kind.POLYGON, maker.numbers(part)));
    }
    return parts.stream();
  }

  /** From the fourth on, a length is stored as its difference from the one two before it. */
  private static int[] decompress(String text) {
    int[] runs = new int[text.length()];
    int count = 0;
    int shift = 0;
    for (int at = 0; at < text.length(); at++) {
      int bits = text.charAt(at) - '0';
      runs[count] |= (bits & (CONTINUES - 1)) << shift;
      shift += BITS_PER_CHARACTER;
      if ((bits & CONTINUES) == 0) {
        runs[count] |= (bits & SIGN) == 0 ? 0 : -1 << shift;
        runs[count] += count > 2 ? runs[count - 2] : 0;
        count++;
        shift = 0;
      }
    }
    return Arrays.copyOf(runs, count);
  }
}
