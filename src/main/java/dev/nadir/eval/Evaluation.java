package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.Progress;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RowSink;
import dev.nadir.raster.Window;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Scores a model, or masks that were made earlier, against a dataset's labels. One thread uses it,
 * once.
 */
public final class Evaluation {
  private final Dataset dataset;
  private final ClassList classes;
  private final LabelReader labels;
  private final Confusion confusion;
  private final @Nullable BiConsumer<Path, byte[]> pictures;

  /** Prepares to score. {@code pictures} gets each image's errors as a PNG. */
  public Evaluation(
      Dataset dataset, ClassList classes, @Nullable BiConsumer<Path, byte[]> pictures) {
    this.dataset = dataset;
    this.classes = classes;
    this.pictures = pictures;
    this.labels = LabelReader.of(dataset.labels(), classes);
    this.confusion = new Confusion(classes.size());
  }

  /** Scores the rows that {@code predictor} gives for each image. */
  public void add(BiConsumer<Raster, RowSink> predictor, Progress progress) {
    for (int i = 0; i < dataset.images().size(); i++) {
      try (Raster image = Raster.open(dataset.images().get(i), dataset.reading());
          Labels truth = labels.open(dataset.labels().get(i), image)) {
        ErrorPicture picture = new ErrorPicture(image);
        AtomicInteger done = new AtomicInteger();
        predictor.accept(
            image,
            (rows, count) -> {
              Window window = new Window(0, done.getAndAdd(count), image.width(), count);
              if (count > 0) {
                byte[] ids = truth.read(window);
                confusion.add(ids, 0, rows, ids.length);
                picture.add(window, ids, rows);
              }
            });
        if (pictures != null) {
          pictures.accept(image.path(), picture.png(classes));
        }
      }
      progress.update(i + 1, dataset.images().size());
    }
  }

  /** Scores the masks in a folder, matched to the images by file stem. */
  public void addPredictions(Path folder, Progress progress) {
    List<Path> files = Dataset.match(dataset.images(), folder, "prediction");
    LabelReader predictions = LabelReader.of(files, classes);
    Iterator<Path> next = files.iterator();
    add(
        (image, sink) -> {
          try (Labels predicted = predictions.open(next.next(), image)) {
            LabelReader.bands(image)
                .forEach(band -> sink.write(predicted.read(band), band.height()));
          }
        },
        progress);
  }

  /** What was added. */
  public Confusion result() {
    if (confusion.pixels() == 0) {
      throw new BadInputException(
          dataset.folder(),
          "no pixel of its labels belongs to a class; give their ids or colours with --classes"
              + " FILE");
    }
    return confusion;
  }
}
