package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.catalog.ModelCatalog;
import dev.nadir.core.ModelNotes;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.options.OptionText;
import java.util.OptionalDouble;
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
    Model model = ModelCatalog.find(nameOrPath);
    if (output != null) {
      model = model.withOutput(output);
    }
    if (threshold != null) {
      model = model.withThreshold(parseThreshold(threshold));
    }
    model = model.withNormalisation(normalisation(model.normalisation()));
    ModelNotes.of(model).forEach(console::note);
    return model;
  }

  private static OptionalDouble parseThreshold(String text) {
    if (text.equalsIgnoreCase("none")) {
      return OptionalDouble.empty();
    }
    double probability = OptionText.numbers(Setting.THRESHOLD, text, "0.5, or none", 1).get(0);
    if (!(probability > 0 && probability < 1)) {
      throw new BadInputException("--threshold must be between 0 and 1, not " + text);
    }
    return OptionalDouble.of(probability);
  }

  private Normalisation normalisation(Normalisation modelsOwn) {
    Normalisation chosen =
        new Normalisation(
            mean == null
                ? modelsOwn.mean()
                : OptionText.perChannel(Setting.MEAN, mean, "123.7,116.3,103.5"),
            std == null
                ? modelsOwn.std()
                : OptionText.perChannel(Setting.STD, std, "58.4,57.1,57.4"),
            bgr || modelsOwn.bgr());
    if (chosen.std().stream().anyMatch(value -> value <= 0)) {
      throw new BadInputException("--std must be above 0");
    }
    if (mean == null && std == null) {
      Normalisation own =
          new Normalisation(chosen.mean(), chosen.std(), chosen.bgr(), modelsOwn.rawSamples());
      return rawSamples ? own.forRawSamples() : own;
    }
    return new Normalisation(
        chosen.mean(),
        chosen.std(),
        chosen.bgr(),
        rawSamples || chosen.rawSamples() || modelsOwn.rawSamples());
  }
}
