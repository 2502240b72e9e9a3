package dev.nadir.train.data;

import dev.nadir.classes.LabelTable;
import dev.nadir.labels.Dataset;
import dev.nadir.pixels.ReadOptions;
import java.nio.file.Path;
import java.util.List;

/** One folder that training learns from. */
public sealed interface TrainingFolder {
  Path folder();

  List<Path> images();

  ReadOptions readOptions();

  TrainingFolder withReadOptions(ReadOptions reading);

  /** A factor on how often its images are drawn. The usual value is 1. */
  double weight();

  /** A dataset, and what its labels mean. */
  record Labelled(Dataset dataset, LabelTable table, double weight) implements TrainingFolder {
    @Override
    public Path folder() {
      return dataset.folder();
    }

    @Override
    public List<Path> images() {
      return dataset.images();
    }

    @Override
    public ReadOptions readOptions() {
      return dataset.readOptions();
    }

    @Override
    public Labelled withReadOptions(ReadOptions reading) {
      return new Labelled(dataset.withReadOptions(reading), table, weight);
    }
  }

  /** Images that only a teacher can label. */
  record Unlabelled(Path folder, List<Path> images, ReadOptions readOptions, double weight)
      implements TrainingFolder {
    @Override
    public Unlabelled withReadOptions(ReadOptions reading) {
      return new Unlabelled(folder, images, reading, weight);
    }
  }
}
