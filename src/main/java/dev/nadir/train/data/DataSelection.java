package dev.nadir.train.data;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassFile;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.eval.IsprsBenchmark;
import dev.nadir.labels.Dataset;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.nets.Networks.Paper;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The folders that a user chose for training. {@link #open} finds their files and classes.
 *
 * @param labelledFolders datasets, or ISPRS benchmarks
 * @param classFile the model's classes, if not all those that the datasets list
 * @param background the class of every pixel that has no label, if any
 * @param unlabelledFolders folders of images for a teacher to label
 * @param folderWeights the {@link TrainingFolder#weight} of each labelled folder, and then of each
 *     unlabelled one; empty for 1 each
 * @param validationFolder a dataset to validate on
 * @param heldOut patterns for the images to validate on instead, as {@link TrainingData#holdingOut}
 *     takes them
 */
public record DataSelection(
    List<Path> labelledFolders,
    @Nullable Path classFile,
    @Nullable String background,
    List<Path> unlabelledFolders,
    List<Double> folderWeights,
    @Nullable Path validationFolder,
    List<String> heldOut) {
  private static final int MAX_FOLDER_WEIGHT = 1000;

  /** How many folders are learned from. */
  public int folderCount() {
    return labelledFolders.size() + unlabelledFolders.size();
  }

  /** Lists the images and labels. An ISPRS benchmark is split as {@code paper} splits it. */
  public TrainingData open(Paper paper, ReadOptions readOptions) {
    if (validationFolder != null && !heldOut.isEmpty()) {
      throw new BadInputException(
          Message.of("give ", Setting.VAL, " or ", Setting.HOLD_OUT, ", and not both"));
    }
    Iterator<Double> weights = checkedWeights().iterator();
    List<TrainingFolder> training = new ArrayList<>();
    List<TrainingFolder.Labelled> validation = new ArrayList<>();
    List<LabelTable> tables = new ArrayList<>();
    for (Path folder : labelledFolders) {
      Optional<IsprsBenchmark> benchmark = IsprsBenchmark.find(folder, paper, readOptions);
      Dataset dataset =
          benchmark
              .map(IsprsBenchmark::training)
              .orElseGet(() -> Dataset.open(folder, readOptions))
              .withBackground(background);
      LabelTable table = labelTableOf(dataset, benchmark.isPresent());
      tables.add(table);
      training.add(new TrainingFolder.Labelled(dataset, table, weights.next()));
      benchmark
          .flatMap(IsprsBenchmark::validation)
          .ifPresent(tiles -> validation.add(new TrainingFolder.Labelled(tiles, table, 1)));
    }
    if (validationFolder != null) {
      LabelTable first = tables.get(0);
      LabelTable table =
          tables.size() == 1 ? first : Dataset.readLabelTable(validationFolder).orElse(first);
      validation.clear();
      validation.add(
          new TrainingFolder.Labelled(
              Dataset.open(validationFolder, readOptions).withBackground(background), table, 1));
    }
    for (Path folder : unlabelledFolders) {
      Path images = Files.isDirectory(folder.resolve("images")) ? folder.resolve("images") : folder;
      training.add(
          new TrainingFolder.Unlabelled(
              folder, ImageFolder.list(images), readOptions, weights.next()));
    }
    ClassList classes =
        classFile != null ? ClassFile.read(classFile) : LabelTable.classesOfAll(tables);
    TrainingData data =
        new TrainingData(classes, training, validation, /* keepsBestWeights= */ true);
    return heldOut.isEmpty() ? data : data.holdingOut(heldOut);
  }

  /**
   * The label table for a model of {@code classes} to keep: that of the class file, or else of the
   * first dataset.
   */
  public LabelTable labelTableForModel(ClassList classes) {
    return Optional.ofNullable(classFile)
        .map(ClassFile::readLabels)
        .or(() -> Dataset.readLabelTable(labelledFolders.get(0)))
        .filter(table -> table.namesMissingFrom(classes).isEmpty())
        .orElse(LabelTable.of(classes));
  }

  /**
   * The meanings of one folder's labels. The class file outranks a folder's own table only if there
   * are no other datasets.
   */
  private LabelTable labelTableOf(Dataset dataset, boolean isIsprs) {
    Path folder = dataset.folder();
    if (classFile != null && labelledFolders.size() == 1) {
      return ClassFile.readLabels(classFile);
    }
    if (isIsprs) {
      return LabelTable.of(IsprsBenchmark.CLASSES);
    }
    Optional<LabelTable> own = Dataset.readLabelTable(folder);
    if (own.isPresent()) {
      return own.get();
    }
    if (classFile == null) {
      return dataset
          .tableFromAnnotations()
          .orElseThrow(
              () ->
                  new BadInputException(
                      folder,
                      Message.of(
                          "has no classes.csv, so name the classes with ",
                          Setting.CLASSES.to("FILE"),
                          "; engines/classes.csv is an example")));
    }
    return ClassFile.readLabels(classFile);
  }

  private List<Double> checkedWeights() {
    if (folderWeights.isEmpty()) {
      return Collections.nCopies(folderCount(), 1.0);
    }
    boolean inRange =
        folderWeights.stream().allMatch(weight -> weight > 0 && weight <= MAX_FOLDER_WEIGHT);
    if (folderWeights.size() != folderCount() || !inRange) {
      throw new BadInputException(
          Message.of(
              Setting.FOLDER_WEIGHTS,
              " needs " + folderCount() + " numbers above 0 and up to " + MAX_FOLDER_WEIGHT,
              ": one for each DIR, and then each ",
              Setting.UNLABELLED));
    }
    return folderWeights;
  }
}
