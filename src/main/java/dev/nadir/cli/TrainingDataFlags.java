package dev.nadir.cli;

import dev.nadir.train.data.DataSelection;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code train} that say what a network learns from, and what it is validated on. */
final class TrainingDataFlags {
  @Option(
      names = "--classes",
      order = 1,
      paramLabel = "FILE",
      description =
          "A CSV table of the classes and their labels. Default: those of each DIR/classes.csv.")
  private @Nullable Path classFile;

  @Option(
      names = "--background",
      order = 1,
      paramLabel = "CLASS",
      description = "The class of every pixel that has no label. Default: those are left out.")
  private @Nullable String background;

  @Option(
      names = "--unlabelled",
      order = 2,
      paramLabel = "DIR",
      description = "A folder of images for the --teacher to label. It may be repeated.")
  private List<Path> unlabelled = new ArrayList<>();

  @Option(
      names = "--folder-weights",
      order = 3,
      paramLabel = "W",
      split = ",",
      description =
          "How often to draw from each DIR, and then each --unlabelled, relative to the usual."
              + " Default: 1 for each.")
  private List<Double> weights = new ArrayList<>();

  @Option(
      names = "--val",
      order = 4,
      paramLabel = "DIR",
      description =
          "Keep the weights that do best on this dataset, and calibrate confidence on it.")
  private @Nullable Path validation;

  @Option(
      names = "--hold-out",
      order = 5,
      paramLabel = "NAME",
      split = ",",
      description =
          "Places or images not to learn from, but to calibrate confidence on. * is any text.")
  private List<String> heldOut = new ArrayList<>();

  DataSelection selection(List<Path> folders) {
    return new DataSelection(
        folders, classFile, background, unlabelled, weights, validation, heldOut);
  }
}
