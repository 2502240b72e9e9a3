package dev.nadir.train.data;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.files.InputFile;
import dev.nadir.labels.Dataset;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import dev.nadir.raster.SharedStretch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * What a run learns from, and what it is validated on.
 *
 * @param validationFolders labelled images that it does not learn from; empty to validate on the
 *     training data
 * @param keepsBestWeights whether the weights that validate best are kept, and not the last ones
 */
public record TrainingData(
    ClassList classes,
    List<TrainingFolder> trainingFolders,
    List<TrainingFolder.Labelled> validationFolders,
    boolean keepsBestWeights) {

  /** What the accuracy during the run is measured on, in words. */
  public String validationDescription() {
    if (validationFolders.isEmpty()) {
      return "crops of the training data";
    }
    return keepsBestWeights ? "crops of the validation data" : "crops of the held-out images";
  }

  /** How many images are learned from. */
  public int imageCount() {
    return trainingFolders.stream().mapToInt(folder -> folder.images().size()).sum();
  }

  /** How the first folder's images are read. The others' are read in the same format. */
  public ReadOptions readOptions() {
    return trainingFolders.get(0).readOptions();
  }

  /**
   * The same data, in which all images of deep samples have one stretch, chosen on those that are
   * learned from.
   */
  public TrainingData withOneStretch() {
    List<Path> images =
        trainingFolders.stream().flatMap(folder -> folder.images().stream()).toList();
    Map<SampleType, SampleRange> ranges = SharedStretch.over(images, readOptions()).sharedRanges();
    return new TrainingData(
        classes,
        trainingFolders.stream()
            .map(folder -> folder.withReadOptions(folder.readOptions().withSharedRanges(ranges)))
            .toList(),
        validationFolders.stream()
            .map(folder -> folder.withReadOptions(folder.readOptions().withSharedRanges(ranges)))
            .toList(),
        keepsBestWeights);
  }

  /**
   * Takes some images out of training, to validate on. A pattern is a {@link Dataset#placeOf place}
   * or a file name, with or without its extension, in which {@code *} stands for any text.
   */
  public TrainingData holdingOut(List<String> patterns) {
    for (String pattern : patterns) {
      if (trainingFolders.stream()
          .filter(TrainingFolder.Labelled.class::isInstance)
          .flatMap(folder -> folder.images().stream())
          .noneMatch(matching(pattern))) {
        throw new BadInputException(
            Message.of(
                Setting.HOLD_OUT,
                " '" + pattern + "' is neither the place nor the name of a labelled image"));
      }
    }
    Predicate<Path> isHeldOut =
        patterns.stream().map(TrainingData::matching).reduce(image -> false, Predicate::or);
    List<TrainingFolder> remaining = new ArrayList<>();
    List<TrainingFolder.Labelled> heldOut = new ArrayList<>();
    for (TrainingFolder folder : trainingFolders) {
      if (folder instanceof TrainingFolder.Labelled labelled) {
        Dataset all = labelled.dataset();
        remaining.add(
            new TrainingFolder.Labelled(
                all.filter(isHeldOut.negate()), labelled.table(), folder.weight()));
        heldOut.add(
            new TrainingFolder.Labelled(all.filter(isHeldOut), labelled.table(), folder.weight()));
      } else if (folder instanceof TrainingFolder.Unlabelled unlabelled) {
        List<Path> images = unlabelled.images().stream().filter(isHeldOut.negate()).toList();
        remaining.add(
            new TrainingFolder.Unlabelled(
                unlabelled.folder(), images, unlabelled.readOptions(), unlabelled.weight()));
      }
    }
    remaining.removeIf(folder -> folder.images().isEmpty());
    heldOut.removeIf(folder -> folder.images().isEmpty());
    if (remaining.stream().noneMatch(TrainingFolder.Labelled.class::isInstance)) {
      throw new BadInputException(
          Message.of(Setting.HOLD_OUT, " leaves no labelled image to learn from"));
    }
    return new TrainingData(classes, remaining, heldOut, /* keepsBestWeights= */ false);
  }

  private static Predicate<Path> matching(String pattern) {
    Predicate<String> matchesName =
        Pattern.compile(
                Pattern.quote(pattern.strip()).replace("*", "\\E.*\\Q"), Pattern.CASE_INSENSITIVE)
            .asMatchPredicate();
    return image ->
        matchesName.test(Dataset.placeOf(image))
            || matchesName.test(InputFile.stem(image))
            || matchesName.test(String.valueOf(image.getFileName()));
  }
}
