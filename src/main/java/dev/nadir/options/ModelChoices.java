package dev.nadir.options;

import dev.nadir.BadInputException;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * What a user says of a model, in place of what its file says. Each text is as it was typed, and
 * null leaves the model's own value.
 *
 * @param mean subtracted from each band, which is then divided by {@code std}
 * @param rawSamples whether samples are given as they are stored
 * @param bgr whether the model wants blue first
 * @param output the name or number of the output that is the map
 */
public record ModelChoices(
    @Nullable String mean,
    @Nullable String std,
    boolean rawSamples,
    @Nullable String threshold,
    boolean bgr,
    @Nullable String output) {
  /** Leaves a model as it is. */
  public static final ModelChoices NONE = new ModelChoices(null, null, false, null, false, null);

  /** The model with these choices. */
  public Model applyTo(Model original) {
    Model model = output == null ? original : original.withOutput(output);
    if (threshold != null) {
      model = model.withThreshold(parseThreshold(threshold));
    }
    return model.withNormalisation(normalisation(model.normalisation()));
  }

  private static OptionalDouble parseThreshold(String text) {
    if (text.equalsIgnoreCase("none")) {
      return OptionalDouble.empty();
    }
    double probability = OptionText.numbers(Setting.THRESHOLD, text, "0.5, or none", 1).get(0);
    if (!(probability > 0 && probability < 1)) {
      throw new BadInputException(
          Message.of(Setting.THRESHOLD, " must be between 0 and 1, not " + text));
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
      throw new BadInputException(Message.of(Setting.STD, " must be above 0"));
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
