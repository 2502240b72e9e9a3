package dev.nadir.train.recipe;

import static java.util.Objects.requireNonNullElse;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.nets.Dinov2;
import dev.nadir.nets.Networks;
import dev.nadir.train.data.CropSampling;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a user chose about the {@link Recipe}, which explains each value. A null leaves the value to
 * the preset.
 *
 * @param zoom how far crops may be enlarged, and reduced
 */
public record RecipeOptions(
    @Nullable Preset preset,
    @Nullable Integer steps,
    @Nullable Integer batchSize,
    @Nullable Integer cropPx,
    @Nullable Double learningRate,
    @Nullable Set<Loss> losses,
    @Nullable Double mosaicShare,
    @Nullable List<Double> zoom,
    @Nullable Double balancedShare,
    @Nullable Integer keptCrops,
    Map<String, Double> classFactors,
    long seed) {
  /** Which of the {@link Recipes} gives the values that the user does not. */
  public enum Preset {
    PAPER,
    QUICK,
    MUON,
    STEADY
  }

  /**
   * The recipe for a network.
   *
   * @param fineTuning whether the run starts from a trained model
   * @param severalFolders whether it learns from more than one folder
   * @param begunWithAdamW whether it resumes a checkpoint of the AdamW optimiser. That is asked
   *     only if it matters, as it reads a large file.
   */
  public Recipe toRecipe(
      String network, boolean fineTuning, boolean severalFolders, BooleanSupplier begunWithAdamW) {
    if (Dinov2.named(network).isPresent()) {
      if (preset != null) {
        throw new BadInputException(
            Message.of(
                network,
                " trains only its head, by a recipe of its own; leave out ",
                Setting.RECIPE));
      }
      return applyTo(Recipes.head(network));
    }
    if (preset == Preset.STEADY && (!fineTuning || losses != null || !classFactors.isEmpty())) {
      throw new BadInputException(
          Message.of(
              Setting.RECIPE.to("steady"),
              " learns from a trained model's own maps, so it needs ",
              Setting.FROM,
              ", and takes neither ",
              Setting.LOSSES,
              " nor ",
              Setting.CLASS_WEIGHTS));
    }
    Preset chosen =
        preset != null
            ? preset
            : defaultPreset(network, fineTuning, severalFolders, begunWithAdamW);
    return applyTo(
        switch (chosen) {
          case PAPER -> Recipes.ofPaper(network);
          case QUICK -> Recipes.quick(network, fineTuning);
          case MUON -> Recipes.muon(network, fineTuning);
          case STEADY -> Recipes.steady(network);
        });
  }

  private static Preset defaultPreset(
      String network, boolean fineTuning, boolean severalFolders, BooleanSupplier begunWithAdamW) {
    if (severalFolders) {
      return Preset.MUON;
    }
    if (!fineTuning) {
      return Preset.PAPER;
    }
    // Muon was measured to do better on the DSANets. Earlier releases fine-tuned those with AdamW,
    // and their checkpoints must still resume.
    boolean isDsaNet = Networks.paperOf(network) == Networks.Paper.DSANET;
    return isDsaNet && !begunWithAdamW.getAsBoolean() ? Preset.MUON : Preset.QUICK;
  }

  private Recipe applyTo(Recipe defaults) {
    Objective objective =
        losses == null ? defaults.objective() : defaults.objective().withLosses(losses);
    return new Recipe(
        defaults.network(),
        requireNonNullElse(steps, defaults.steps()),
        requireNonNullElse(batchSize, defaultBatchSize(defaults)),
        requireNonNullElse(cropPx, defaults.cropPx()),
        requireNonNullElse(learningRate, defaults.learningRate()),
        defaults.optimizerConfig(),
        objective.withClassFactors(classFactors),
        requireNonNullElse(mosaicShare, defaults.mosaicShare()),
        seed,
        sampling(defaults.sampling()),
        defaults.colorVariation(),
        requireNonNullElse(keptCrops, defaults.keptCrops()));
  }

  /**
   * The Muon recipe has many small crops in a batch. With larger crops it has fewer, so that a step
   * takes no more memory.
   */
  private int defaultBatchSize(Recipe defaults) {
    boolean isMuon = defaults.optimizerConfig().optimizer() == OptimizerConfig.Optimizer.MUON;
    if (!isMuon || cropPx == null || cropPx <= defaults.cropPx()) {
      return defaults.batchSize();
    }
    int batchPixels = defaults.batchSize() * defaults.cropPx() * defaults.cropPx();
    return Math.max(2, batchPixels / cropPx / cropPx);
  }

  private CropSampling sampling(CropSampling defaults) {
    return new CropSampling(
        zoom == null ? defaults.maxEnlargement() : zoom.get(0),
        zoom == null ? defaults.maxReduction() : zoom.get(1),
        requireNonNullElse(balancedShare, defaults.balancedShare()));
  }
}
