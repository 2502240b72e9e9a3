package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassFile;
import dev.nadir.classes.LabelTable;
import dev.nadir.files.InputFile;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.vector.drawn.Drawing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The files of a labelled dataset. {@code labels.get(i)} is the label file of {@code
 * images.get(i)}.
 *
 * @param readOptions how the images' samples become RGB
 */
public record Dataset(Path folder, List<Path> images, List<Path> labels, ReadOptions readOptions) {

  /**
   * Lists a folder that has {@code images/} and {@code labels/}.
   *
   * @throws BadInputException naming the first image that has no label
   */
  public static Dataset open(Path folder, ReadOptions reading) {
    if (!Files.isDirectory(folder.resolve("images"))
        || !Files.isDirectory(folder.resolve("labels"))) {
      throw new BadInputException(
          folder,
          Files.isDirectory(folder)
              ? "a dataset needs the folders images/ and labels/"
              : "no such folder");
    }
    List<Path> images = ImageFolder.list(folder.resolve("images"));
    return new Dataset(
        folder, images, matchByStem(images, folder.resolve("labels"), "label"), reading);
  }

  /** The meanings of a dataset's labels, from its {@code classes.csv} if it has one. */
  public static Optional<LabelTable> readLabelTable(Path folder) {
    return Optional.of(folder.resolve("classes.csv"))
        .filter(Files::exists)
        .map(ClassFile::readLabels);
  }

  /**
   * The place that an image shows: its file name without the extension (its stem), up to the first
   * underscore. {@code farm_001.jpg} shows "farm".
   */
  public static String placeOf(Path image) {
    return InputFile.stem(image).replaceFirst("_.*", "");
  }

  /** The images that pass a test, with their labels. */
  public Dataset filter(Predicate<Path> test) {
    List<Integer> kept =
        IntStream.range(0, images.size()).filter(i -> test.test(images.get(i))).boxed().toList();
    return new Dataset(
        folder,
        kept.stream().map(images::get).toList(),
        kept.stream().map(labels::get).toList(),
        readOptions);
  }

  /**
   * For each image, the one file in {@code folder} that has the same stem. {@code role} is what
   * errors call such a file.
   */
  static List<Path> matchByStem(List<Path> images, Path folder, String role) {
    Map<String, List<Path>> byStem;
    try (Stream<Path> entries = Files.list(folder)) {
      byStem =
          entries
              .filter(file -> ImageFolder.isImage(file) || Drawing.isDrawing(file))
              .collect(Collectors.groupingBy(InputFile::stem));
    } catch (IOException e) {
      throw InputFile.unreadable(folder, e);
    }
    List<Path> matches = new ArrayList<>();
    for (Path image : images) {
      List<Path> found = byStem.getOrDefault(InputFile.stem(image), List.of());
      // Labelling tools leave a .json of their own beside the mask that they export.
      if (found.size() > 1) {
        found = found.stream().filter(file -> !InputFile.extension(file).equals("json")).toList();
      }
      if (found.size() != 1) {
        throw new BadInputException(
            image,
            (found.isEmpty() ? "has no " : "has more than one ")
                + role
                + " of the same name in "
                + folder);
      }
      matches.add(found.get(0));
    }
    return matches;
  }
}
