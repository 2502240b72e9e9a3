package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.message.Setting;
import dev.nadir.options.OptionText;
import dev.nadir.train.recipe.Loss;
import dev.nadir.train.recipe.RecipeOptions;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code train} that say how a network learns. */
final class RecipeFlags {
  @Option(
      names = "--recipe",
      order = 20,
      paramLabel = "paper|quick|muon|steady",
      description =
          "The defaults of the options below. Default: muon with several folders, or for a DSANet"
              + " with --from; quick for another network with --from; else the paper's. dinov2 has"
              + " a recipe of its own. steady makes the maps of --from depend less on where tiles"
              + " fall.")
  private RecipeOptions.@Nullable Preset preset;

  @Option(names = "--steps", order = 21, paramLabel = "N", description = "The length of the run.")
  private @Nullable Integer steps;

  @Option(names = "--batch", order = 22, paramLabel = "N", description = "Crops in a step.")
  private @Nullable Integer batchSize;

  @Option(names = "--crop", order = 23, paramLabel = "PX", description = "The side of a crop.")
  private @Nullable Integer cropPx;

  @Option(
      names = "--learning-rate",
      order = 24,
      paramLabel = "RATE",
      description = "The peak rate.")
  private @Nullable Double learningRate;

  @Option(
      names = "--losses",
      order = 25,
      paramLabel = "LIST",
      description =
          "Beside cross-entropy: any of msd, hse, ohem, aux, dice and features, with commas; or"
              + " none.")
  private @Nullable String losses;

  @Option(
      names = "--mosaic",
      order = 26,
      paramLabel = "SHARE",
      description = "The share of crops that get a part of another pasted in.")
  private @Nullable Double mosaicShare;

  @Option(
      names = "--zoom",
      order = 26,
      paramLabel = "IN,OUT",
      description = "How many times a crop may be enlarged, and reduced.")
  private @Nullable String zoom;

  @Option(
      names = "--balance",
      order = 26,
      paramLabel = "SHARE",
      description = "The share of crops that are centred on a class, with each class as likely.")
  private @Nullable Double balancedShare;

  @Option(
      names = "--class-weights",
      order = 26,
      paramLabel = "NAME=FACTOR,...",
      description =
          "Make these classes count more or less. A class with a factor above 1 is mapped more"
              + " readily.")
  private @Nullable String classWeights;

  @Option(
      names = "--kept-crops",
      order = 28,
      paramLabel = "N",
      description = "For dinov2: how many different crops its head learns from. Default: 1200.")
  private @Nullable Integer keptCrops;

  @Option(
      names = "--seed",
      order = 27,
      paramLabel = "N",
      description = "Decides the first weights and every crop. Default: 1.")
  private long seed = 1;

  RecipeOptions options() {
    return new RecipeOptions(
        preset,
        steps,
        batchSize,
        cropPx,
        learningRate,
        losses == null ? null : parseLosses(losses),
        mosaicShare,
        zoom == null ? null : OptionText.numbers(Setting.ZOOM, zoom, "3,1.5", 2),
        balancedShare,
        keptCrops,
        classWeights == null ? Map.of() : parseClassWeights(classWeights),
        seed);
  }

  private static Map<String, Double> parseClassWeights(String list) {
    Map<String, Double> factors = new HashMap<>();
    for (String item : list.split(",", -1)) {
      int equals = item.lastIndexOf('=');
      if (equals < 1) {
        throw new BadInputException(
            "--class-weights cannot be '" + list + "'; write it like water=2,vegetation=0.75");
      }
      double factor =
          OptionText.numbers(Setting.CLASS_WEIGHTS, item.substring(equals + 1), "water=2", 1)
              .get(0);
      if (factor < 0.01 || factor > 100) {
        throw new BadInputException(
            "--class-weights takes factors from 0.01 to 100, not '" + item + "'");
      }
      factors.put(item.substring(0, equals).strip(), factor);
    }
    return factors;
  }

  private static Set<Loss> parseLosses(String list) {
    return Stream.of(list.strip().split("[\\s,;+]+"))
        .filter(word -> !word.equalsIgnoreCase("none"))
        .map(RecipeFlags::parseLoss)
        .collect(Collectors.toSet());
  }

  private static Loss parseLoss(String word) {
    for (Loss loss : Loss.values()) {
      if (loss != Loss.STEADY && loss.name().equalsIgnoreCase(word)) {
        return loss;
      }
    }
    throw new BadInputException(
        "--losses has the unknown loss '"
            + word
            + "'; the known ones are msd, hse, ohem, aux, dice, features and none");
  }
}
