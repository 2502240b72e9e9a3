package dev.nadir.eval;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.Progress;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Raster;
import dev.nadir.raster.Reading;
import dev.nadir.raster.RowSink;
import dev.nadir.tiling.Run;
import dev.nadir.tiling.Segmenter;
import dev.nadir.tiling.Sinks;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Scores a model, or masks that were made earlier, against a dataset's labels. One thread uses it,
 * once.
 */
public final class Evaluation {
  private final Dataset dataset;
  private final ClassList classes;
  private final LabelReader labels;
  private final Confusion confusion;

  /** Prepares to score. */
  public Evaluation(Dataset dataset, ClassList classes) {
    this.dataset = dataset;
    this.classes = classes;
    this.labels = LabelReader.of(dataset.labels(), classes);
    this.confusion = new Confusion(classes.size());
  }

  /** Segments every image, and returns how the last one ran. */
  public Run addModel(Segmenter segmenter, Reading reading, Progress progress) {
    Run run = null;
    for (int i = 0; i < dataset.images().size(); i++) {
      Labels truth = labels.read(dataset.labels().get(i));
      try (Raster image = Raster.open(dataset.images().get(i), reading)) {
        truth.requireSize(image.path(), image.width(), image.height());
        AtomicInteger done = new AtomicInteger();
        RowSink scorer =
            (rows, count) ->
                confusion.add(
                    truth.ids(),
                    done.getAndAdd(count * truth.width()),
                    rows,
                    count * truth.width());
        run = segmenter.run(image, new Sinks(List.of(scorer), null), Progress.NONE);
      }
      progress.update(i + 1, dataset.images().size());
    }
    return requireNonNull(run);
  }

  /** Scores the masks in a folder, matched to the images by file stem. */
  public void addPredictions(Path folder, Progress progress) {
    List<Path> files = Dataset.match(dataset.images(), folder, "prediction");
    LabelReader predictions = LabelReader.of(files, classes);
    for (int i = 0; i < files.size(); i++) {
      Labels truth = labels.read(dataset.labels().get(i));
      Labels predicted = predictions.read(files.get(i));
      predicted.requireSize(truth.path(), truth.width(), truth.height());
      confusion.add(truth.ids(), 0, predicted.ids(), truth.ids().length);
      progress.update(i + 1, files.size());
    }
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
