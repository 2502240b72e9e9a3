package dev.nadir.labels.tools;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads YOLO's outlines of one image. Each line has a class id, and then corners as shares of the
 * image's width and height.
 */
final class YoloReader {
  private static final int NUMBERS_OF_A_BOX = 4;

  /** The value of "names", as a list in brackets or on the indented lines below it. */
  private static final Pattern NAMES =
      Pattern.compile("(?m)^names:\\h*(?:[\\[{]([^\\]}]*)|(?:#.*)?((?:\\n[\\h-].*){1,255}+))");

  private YoloReader() {}

  static Annotations read(Path file) {
    List<String> names = classNames(file);
    // An image with nothing on it has an empty file.
    String text = file.toFile().length() == 0 ? "" : InputFile.text(file, Drawing.MAX_BYTES);
    List<Shape> shapes = new ArrayList<>();
    for (String line : text.lines().filter(line -> !line.isBlank()).toList()) {
      double[] numbers = new ShapeMaker(file, shapes.size() + 1, "").numbers(line);
      if (numbers.length == 1 + NUMBERS_OF_A_BOX) {
        throw new BadInputException(
            file, "holds bounding boxes with no outline; export the dataset for segmentation");
      }
      int id = (int) numbers[0];
      ShapeMaker maker =
          new ShapeMaker(
              file,
              shapes.size() + 1,
              id >= 0 && id < names.size() ? names.get(id) : String.valueOf(id));
      shapes.add(maker.of(Shape.Kind.POLYGON, Arrays.copyOfRange(numbers, 1, numbers.length)));
    }
    return new Annotations(
        names, Map.of(Annotations.ANY_IMAGE, new Annotations.Page(1, 1, () -> shapes)));
  }

  /** The names in the dataset's data.yaml, which lies up to two folders above the labels. */
  private static List<String> classNames(Path labels) {
    return Stream.of("data.yaml", "../data.yaml", "../../data.yaml")
        .map(labels::resolveSibling)
        .filter(Files::isRegularFile)
        .limit(1)
        .flatMap(yaml -> NAMES.matcher(InputFile.text(yaml)).results().limit(1))
        .flatMap(
            names ->
                names.group(1) != null
                    ? Stream.of(names.group(1).split(","))
                    : names.group(2).lines())
        .map(
            item ->
                item.strip()
                    .replaceFirst("^(-|\\d+:)", "")
                    .replaceFirst(" #.*", "")
                    .strip()
                    .replaceAll("^['\"]|['\"]$", ""))
        .filter(name -> !name.isEmpty())
        .toList();
  }
}
