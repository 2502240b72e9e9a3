package dev.nadir.labels;

import static java.util.Objects.requireNonNullElse;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassFile;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.labels.tools.Annotations;
import dev.nadir.pixels.ReadOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files of a labelled dataset. {@code labels.get(i)} is the label file of {@code
 * images.get(i)}.
 *
 * @param readOptions how the images' samples are read
 * @param background the class of every pixel that has no label; null to leave those unlabelled
 */
public record Dataset(
    Path folder,
    List<Path> images,
    List<Path> labels,
    ReadOptions readOptions,
    @Nullable String background) {
  /** A dataset with no background class. */
  public Dataset(Path folder, List<Path> images, List<Path> labels, ReadOptions readOptions) {
    this(folder, images, labels, readOptions, /* background= */ null);
  }

  /**
   * Lists a folder that has {@code images/} and {@code labels/}, or another layout that {@code
   * docs/training.md} describes.
   *
   * @throws BadInputException naming the first image that has no label
   */
  public static Dataset open(Path folder, ReadOptions reading) {
    List<Path> images = DatasetLayout.images(folder);
    return new Dataset(folder, images, DatasetLayout.labels(folder, images), reading);
  }

  /**
   * The meanings of a dataset's labels, from its {@code classes.csv} or a like file, if it has one.
   */
  public static Optional<LabelTable> readLabelTable(Path folder) {
    return DatasetLayout.classFile(folder).map(ClassFile::readLabels);
  }

  /**
   * A background, and then the classes that a labelling tool's files name. Nothing for other
   * labels.
   */
  public Optional<LabelTable> tableFromAnnotations() {
    List<String> names =
        Stream.concat(
                Stream.of(requireNonNullElse(background, "background")),
                labels.stream()
                    .distinct()
                    .flatMap(file -> Annotations.read(file).stream())
                    .flatMap(read -> read.classNames().stream())
                    .filter(name -> !name.matches("(?i)_*background_*|" + PolygonLabels.IGNORED)))
            .distinct()
            .toList();
    List<LandClass> classes =
        IntStream.range(0, names.size())
            .mapToObj(id -> new LandClass(id, names.get(id), ClassList.defaultColor(id)))
            .toList();
    return names.size() < 2 || names.size() > LandClass.NO_DATA
        ? Optional.empty()
        : Optional.of(LabelTable.of(new ClassList(classes, List.of())));
  }

  public Dataset withReadOptions(ReadOptions reading) {
    return new Dataset(folder, images, labels, reading, background);
  }

  public Dataset withBackground(@Nullable String className) {
    return new Dataset(folder, images, labels, readOptions, className);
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
        readOptions,
        background);
  }

  /** For each image, the mask in {@code predictions} that is named after it. */
  public List<Path> matchingFilesIn(Path predictions) {
    return DatasetLayout.matchByName(images, predictions, "prediction");
  }
}
