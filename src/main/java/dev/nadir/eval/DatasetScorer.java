package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.labels.Dataset;
import dev.nadir.labels.LabelReader;
import dev.nadir.labels.Labels;
import dev.nadir.mask.RowSink;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compares predictions with a dataset's labels, image by image, and sums the confusion matrices.
 * One thread uses it, once.
 */
final class DatasetScorer {
  private final Dataset dataset;
  private final LabelCodes codes;
  private final LabelReader labelReader;
  private final LabelTable table;
  private final List<Note> predictionNotes = new ArrayList<>();
  private final UnaryOperator<Labels> toCodes;
  private final ConfusionMatrix confusion;
  private final Map<String, ConfusionMatrix> byPlace = new LinkedHashMap<>();
  private final @Nullable BiConsumer<Path, byte[]> errorPictures;

  /**
   * Prepares to score predictions of {@code classes} against labels whose meanings are in {@code
   * table}. {@code errorPictures} gets each image's path, and a PNG of its errors.
   */
  DatasetScorer(
      Dataset dataset,
      ClassList classes,
      LabelTable table,
      @Nullable BiConsumer<Path, byte[]> pictures) {
    this.dataset = dataset;
    this.errorPictures = pictures;
    codes = new LabelCodes(classes);
    // Another tool's model may give two classes one name, so its own list is matched by id.
    toCodes =
        table.rows().equals(classes) && table.allowedClasses().isEmpty()
            ? UnaryOperator.identity()
            : codes.add(table, dataset.folder());
    this.table = table;
    labelReader = LabelReader.forLabels(dataset, table);
    confusion = new ConfusionMatrix(codes);
  }

  /** Scores each image. {@code predictor} writes its mask to the sink, from the top row down. */
  void scoreImages(BiConsumer<Raster, RowSink> predictor, Progress progress) {
    for (int i = 0; i < dataset.images().size(); i++) {
      ConfusionMatrix placeConfusion =
          byPlace.computeIfAbsent(
              Dataset.placeOf(dataset.images().get(i)), place -> new ConfusionMatrix(codes));
      try (Raster image = Raster.open(dataset.images().get(i), dataset.readOptions());
          Labels truth = toCodes.apply(labelReader.open(dataset.labels().get(i), image))) {
        ErrorPicture picture = new ErrorPicture(image);
        AtomicInteger rowsDone = new AtomicInteger();
        predictor.accept(
            image,
            (rows, count) -> {
              Window window = new Window(0, rowsDone.getAndAdd(count), image.width(), count);
              if (count > 0) {
                byte[] ids = truth.read(window);
                confusion.add(ids, 0, rows, ids.length);
                placeConfusion.add(ids, 0, rows, ids.length);
                picture.add(window, ids, rows);
              }
            });
        if (errorPictures != null) {
          errorPictures.accept(image.path(), picture.toPng(codes));
        }
      }
      progress.update(i + 1, dataset.images().size());
    }
  }

  /** Scores the masks in a folder, matched to the images by file name without the extension. */
  void scoreMasks(Path folder, Progress progress) {
    List<Path> files = dataset.matchingFilesIn(folder);
    LabelReader predictions =
        LabelReader.forPredictions(
            files, table.rows().equals(codes.classes()) ? table : LabelTable.of(codes.classes()));
    Iterator<Path> next = files.iterator();
    scoreImages(
        (image, sink) -> {
          try (Labels predicted = predictions.open(next.next(), image)) {
            LabelReader.strips(image)
                .forEach(strip -> sink.write(predicted.read(strip), strip.height()));
          }
        },
        progress);
    predictionNotes.addAll(predictions.notes());
    if (files.stream()
        .map(file -> file.toAbsolutePath().normalize())
        .toList()
        .equals(
            dataset.labels().stream().map(file -> file.toAbsolutePath().normalize()).toList())) {
      predictionNotes.add(
          Note.about(
              folder,
              Note.Kind.LABELS,
              "these are the labels themselves, so the score says nothing of any model"));
    }
  }

  /** How the files were read, and why the scores may mislead. */
  List<Note> notes() {
    return Stream.of(
            labelReader.notes(), predictionNotes, ScoreDoubts.find(dataset.folder(), confusion))
        .flatMap(List::stream)
        .distinct()
        .toList();
  }

  /** The classes that predictions are of. */
  ClassList classes() {
    return codes.classes();
  }

  /** The matrix of each {@link Dataset#placeOf place} that has labelled pixels. */
  Map<String, ConfusionMatrix> byPlace() {
    Map<String, ConfusionMatrix> labelled = new LinkedHashMap<>(byPlace);
    labelled.values().removeIf(placeConfusion -> placeConfusion.pixels() == 0);
    return labelled;
  }

  /** The matrix of all images. */
  ConfusionMatrix confusion() {
    if (confusion.pixels() == 0) {
      throw new BadInputException(
          dataset.folder(),
          Message.of(
              "no pixel of its labels belongs to a class; give their ids or colours with ",
              Setting.CLASSES.to("FILE")));
    }
    return confusion;
  }
}
