package dev.nadir.cli;

import dev.nadir.catalog.ModelCatalog;
import dev.nadir.core.ModelNotes;
import dev.nadir.model.Model;
import dev.nadir.options.ModelChoices;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how a model's input is normalised, and which of its outputs is the map. */
final class ModelInputFlags {
  @Option(
      names = "--mean",
      order = 50,
      paramLabel = "N,N,...",
      description =
          "Subtracted from each band, from 0 to 255; beyond that, in the file's own units. Default:"
              + " the model's, or 0.")
  private @Nullable String mean;

  @Option(
      names = "--std",
      order = 51,
      paramLabel = "N,N,...",
      description = "Each band is then divided by this. Default: the model's, or 255.")
  private @Nullable String std;

  @Option(
      names = "--raw-samples",
      order = 52,
      description = "Do not stretch samples to 0 to 255 before --mean and --std.")
  private boolean rawSamples;

  @Option(
      names = "--threshold",
      order = 54,
      paramLabel = "P|none",
      description =
          "A class is there above this probability, and no class may be. Default: the model's.")
  private @Nullable String threshold;

  @Option(names = "--bgr", order = 52, description = "The model wants blue first.")
  private boolean bgr;

  @Option(
      names = "--model-output",
      order = 53,
      paramLabel = "NAME|N",
      description = "Which of a model's outputs is the map. Default: the first.")
  private @Nullable String output;

  /** A bundled model or a file, with these flags applied. Its notes are printed as warnings. */
  Model load(String nameOrPath, Console console) {
    Model model =
        new ModelChoices(mean, std, rawSamples, threshold, bgr, output)
            .applyTo(ModelCatalog.find(nameOrPath));
    ModelNotes.of(model).forEach(console::note);
    return model;
  }
}
