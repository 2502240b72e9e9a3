package dev.nadir.labels.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * What one file of a labelling tool holds: LabelMe's or COCO's JSON, CVAT's XML, or YOLO's text.
 *
 * @param classNames the classes that the file declares or uses
 * @param pagesByImage by the image's file name without its extension. A file that belongs to one
 *     image has only the key {@link #ANY_IMAGE}.
 */
public record Annotations(List<String> classNames, Map<String, Page> pagesByImage) {
  static final String ANY_IMAGE = "";

  /** JSON is told from GeoJSON by keys that only the tools write. */
  private static final Pattern TOOL_KEY = Pattern.compile("\"(shapes|annotations)\"\\s*:\\s*\\[");

  /**
   * The shapes of one image.
   *
   * @param width the size of the picture that they were drawn on; 0 if the file does not say, and 1
   *     if coordinates are shares of the image's sides
   * @param shapes later ones cover earlier ones. They are decoded only when asked for.
   */
  public record Page(int width, int height, Supplier<List<Shape>> shapes) {}

  /** Reads a file. Nothing if it is not a labelling tool's. */
  public static Optional<Annotations> read(Path file) {
    return switch (InputFile.extension(file)) {
      case "json" -> fromJson(file, InputFile.text(file, Drawing.MAX_BYTES));
      case "xml" -> Optional.of(CvatReader.read(file));
      case "txt" -> Optional.of(YoloReader.read(file));
      default -> Optional.empty();
    };
  }

  private static Optional<Annotations> fromJson(Path file, String text) {
    if (!TOOL_KEY.matcher(text).find()) {
      return Optional.empty();
    }
    JsonNode root =
        Json.tree(text)
            .orElseThrow(
                () ->
                    new BadInputException(
                        file, "is not valid JSON, or nests deeper than the limit of 1000"));
    if (root.path("shapes").isArray()) {
      return Optional.of(LabelMeReader.read(file, root));
    }
    return root.path("annotations").isArray()
        ? Optional.of(CocoReader.read(file, root))
        : Optional.empty();
  }

  /** The key of an image that a file names, perhaps with folders of another system. */
  static String keyOf(String imageName) {
    return imageName
        .replaceFirst("(?s).*[/\\\\]", "")
        .replaceFirst("(?i)\\.(jpe?g|png|tiff?|bmp|webp|jp2)$", "");
  }

  /** Whether the file lists this image by name. */
  public boolean lists(Path image) {
    return pagesByImage.containsKey(InputFile.stem(image));
  }

  /** What was drawn on an image, if the file is about it. */
  public Optional<Page> pageOf(Path image) {
    return Optional.ofNullable(pagesByImage.get(lists(image) ? InputFile.stem(image) : ANY_IMAGE));
  }
}
