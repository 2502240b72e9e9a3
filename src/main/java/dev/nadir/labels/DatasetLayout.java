package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.labels.tools.Annotations;
import dev.nadir.raster.ImageFolder;
import dev.nadir.vector.drawn.Drawing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the images, labels and class list in a dataset's folder, where the usual tools put them.
 */
final class DatasetLayout {
  private static final List<String> IMAGE_FOLDERS = List.of("images", "JPEGImages", "img", "imgs");
  private static final List<String> LABEL_FOLDERS =
      List.of("labels", "masks", "annotations", "SegmentationClass", "SegmentationClassPNG");
  private static final List<String> CLASS_FILES =
      List.of(
          "classes.csv",
          "_classes.csv",
          "class_dict.csv",
          "labelmap.txt",
          "classes.txt",
          "class_names.txt",
          "labels.txt");

  /** What a label's name may add to its image's, as in {@code a_mask.png} and {@code a.jpg.png}. */
  private static final Pattern LABEL_SUFFIX =
      Pattern.compile("(?i)([._-](masks?|labels?|lab|gt|seg)|\\.(jpe?g|png|tiff?))$");

  private static final Pattern IMAGE_SUFFIX = Pattern.compile("(?i)[._-](sat|image|img|rgb)$");

  private DatasetLayout() {}

  /** In a flat folder, the images are the pictures that are not named as labels are. */
  static List<Path> images(Path dataset) {
    Optional<Path> folder = subfolders(dataset, IMAGE_FOLDERS).findFirst();
    if (folder.isPresent()) {
      return ImageFolder.list(folder.get());
    }
    if (!Files.isDirectory(dataset)) {
      throw new BadInputException(dataset, "no such folder");
    }
    List<Path> images =
        entries(dataset).stream()
            .filter(
                file ->
                    ImageFolder.isImage(file) && !LABEL_SUFFIX.matcher(InputFile.stem(file)).find())
            .toList();
    if (images.isEmpty()) {
      Path part = dataset.resolve("train");
      throw new BadInputException(
          dataset,
          Files.isDirectory(part)
              ? "holds a dataset in parts; name one of them, such as " + part
              : "a dataset needs the folders images/ and labels/");
    }
    return images;
  }

  /** The label file of each image. One file may serve several. */
  static List<Path> labels(Path dataset, List<Path> images) {
    List<Path> folders =
        Stream.concat(
                subfolders(dataset, LABEL_FOLDERS).limit(1),
                Stream.of(images.get(0).resolveSibling(""), dataset))
            .distinct()
            .toList();
    Set<Path> notLabels = new HashSet<>(images);
    for (Path folder : folders) {
      List<Path> candidates =
          candidates(folder).stream().filter(file -> !notLabels.contains(file)).toList();
      Map<String, List<Path>> byStem = byStem(candidates);
      if (images.stream().anyMatch(image -> !namedFor(image, byStem).isEmpty())) {
        return images.stream().map(image -> onlyMatch(image, byStem, folder, "label")).toList();
      }
      Optional<List<Path>> shared = sharedFiles(candidates, images);
      if (shared.isPresent()) {
        return shared.get();
      }
    }
    if (subfolders(dataset, LABEL_FOLDERS).findAny().isEmpty()) {
      throw new BadInputException(
          dataset, "has no labels; a dataset needs the folders images/ and labels/");
    }
    throw new BadInputException(
        images.get(0), "has no label of the same name in " + folders.get(0));
  }

  /**
   * For each image, the one file in {@code folder} that is named after it. {@code role} is what
   * errors call such a file.
   */
  static List<Path> matchByName(List<Path> images, Path folder, String role) {
    Map<String, List<Path>> byStem = byStem(candidates(folder));
    return images.stream().map(image -> onlyMatch(image, byStem, folder, role)).toList();
  }

  private static Map<String, List<Path>> byStem(List<Path> files) {
    Map<String, List<Path>> exact = files.stream().collect(Collectors.groupingBy(InputFile::stem));
    Map<String, List<Path>> all =
        new HashMap<>(
            files.stream()
                .collect(
                    Collectors.groupingBy(
                        file -> LABEL_SUFFIX.matcher(InputFile.stem(file)).replaceFirst(""))));
    all.putAll(exact);
    return all;
  }

  private static List<Path> namedFor(Path image, Map<String, List<Path>> byStem) {
    String stem = InputFile.stem(image);
    return byStem.getOrDefault(
        stem, byStem.getOrDefault(IMAGE_SUFFIX.matcher(stem).replaceFirst(""), List.of()));
  }

  private static Path onlyMatch(
      Path image, Map<String, List<Path>> byStem, Path folder, String role) {
    List<Path> found = namedFor(image, byStem);
    // Labelling tools leave a file of their own beside the mask that they export.
    if (found.size() > 1) {
      found =
          found.stream()
              .filter(file -> !InputFile.extension(file).matches("json|txt|xml"))
              .toList();
    }
    if (found.size() != 1) {
      throw new BadInputException(
          image,
          (found.isEmpty() ? "has no " : "has more than one ")
              + role
              + " of the same name in "
              + folder);
    }
    return found.get(0);
  }

  /** Files that list their images, as COCO's and CVAT's do; or else a lone file from a GIS. */
  private static Optional<List<Path>> sharedFiles(List<Path> candidates, List<Path> images) {
    Map<Path, Path> fileByImage = new HashMap<>();
    for (Path file : candidates) {
      if (InputFile.extension(file).matches("json|xml")) {
        Annotations.read(file)
            .ifPresent(
                read ->
                    images.stream()
                        .filter(read::lists)
                        .forEach(image -> fileByImage.putIfAbsent(image, file)));
      }
    }
    if (fileByImage.isEmpty()) {
      boolean isLoneDrawing =
          candidates.size() == 1
              && Drawing.isDrawing(candidates.get(0))
              && Annotations.read(candidates.get(0)).isEmpty();
      return isLoneDrawing
          ? Optional.of(Collections.nCopies(images.size(), candidates.get(0)))
          : Optional.empty();
    }
    // Reading refuses an image that no file lists, and names both.
    Path any = fileByImage.values().iterator().next();
    return Optional.of(images.stream().map(image -> fileByImage.getOrDefault(image, any)).toList());
  }

  private static List<Path> candidates(Path folder) {
    return entries(folder).stream()
        .filter(
            file ->
                !String.valueOf(file.getFileName())
                    .matches("(?i)\\..*|readme.*|.*\\.(aux|shp|tif)\\.xml"))
        .filter(file -> !CLASS_FILES.contains(String.valueOf(file.getFileName())))
        .filter(file -> ShapeFiles.holdsShapes(file) || ImageFolder.isImage(file))
        .toList();
  }

  static Optional<Path> classFile(Path dataset) {
    return Stream.concat(Stream.of(dataset), subfolders(dataset, LABEL_FOLDERS))
        .flatMap(folder -> CLASS_FILES.stream().map(folder::resolve))
        .filter(Files::exists)
        .findFirst();
  }

  /**
   * Those of these names that exist. One that holds only another folder, such as CVAT's "default",
   * stands for that.
   */
  private static Stream<Path> subfolders(Path dataset, List<String> names) {
    return names.stream()
        .map(dataset::resolve)
        .filter(Files::isDirectory)
        .map(
            folder -> {
              List<Path> inside = entries(folder);
              return inside.size() == 1 && Files.isDirectory(inside.get(0))
                  ? inside.get(0)
                  : folder;
            });
  }

  private static List<Path> entries(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (IOException e) {
      throw InputFile.unreadable(folder, e);
    }
  }
}
