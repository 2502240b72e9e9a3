package dev.nadir.train.recipe;

import dev.nadir.nets.Networks;
import dev.nadir.train.data.ColorVariation;
import dev.nadir.train.data.CropSampling;
import dev.nadir.train.recipe.OptimizerConfig.Optimizer;
import dev.nadir.train.recipe.OptimizerConfig.Schedule;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;

/** The default recipes. The table in {@code docs/training.md} shows them side by side. */
public final class Recipes {
  private static final long SEED = 1;

  /** The recipes for imagery of any kind zoom this far in and out. */
  private static final double WIDE_ZOOM = 2.2;

  private Recipes() {}

  /**
   * The recipe of a network's paper. {@code docs/training.md} says which values a paper leaves
   * open.
   */
  public static Recipe ofPaper(String network) {
    String name = officialName(network);
    return switch (Networks.paperOf(name)) {
      case DSANET ->
          new Recipe(
              name,
              /* steps= */ 80_000,
              /* batchSize= */ 16,
              /* cropPx= */ 512,
              /* learningRate= */ 0.001,
              new OptimizerConfig(Optimizer.SGD, 5e-4, Schedule.POLY_WITH_FLOOR),
              new Objective(ClassWeights.NONE, EnumSet.of(Loss.MSD, Loss.HSE), 0),
              /* mosaicShare= */ 0,
              SEED);
      case SPANET ->
          new Recipe(
              name,
              /* steps= */ 100_000,
              /* batchSize= */ 5,
              /* cropPx= */ 256,
              /* learningRate= */ 8.5e-5 / Math.sqrt(2),
              new OptimizerConfig(Optimizer.ADAM, 2e-5, Schedule.STEPPED),
              new Objective(ClassWeights.MEDIAN, Set.of(), 0),
              /* mosaicShare= */ 0,
              SEED);
      case SDRNET ->
          new Recipe(
              name,
              /* steps= */ 100_000,
              /* batchSize= */ 5,
              /* cropPx= */ 256,
              /* learningRate= */ 1e-4,
              new OptimizerConfig(Optimizer.AMSGRAD, 2e-5, Schedule.POLY),
              new Objective(ClassWeights.MEDIAN, Set.of(Loss.AUX), 1),
              /* mosaicShare= */ 0,
              SEED);
      case TANET ->
          new Recipe(
              name,
              /* steps= */ 80_000,
              /* batchSize= */ 4,
              /* cropPx= */ 512,
              /* learningRate= */ 5e-4,
              new OptimizerConfig(Optimizer.ADAMW, 0.01, Schedule.POLY),
              new Objective(ClassWeights.NONE, EnumSet.of(Loss.OHEM, Loss.AUX), 0.5),
              /* mosaicShare= */ 0,
              SEED);
      case ACAM_DAFFM ->
          new Recipe(
              name,
              /* steps= */ 13_400,
              /* batchSize= */ 6,
              /* cropPx= */ 512,
              /* learningRate= */ 0.005,
              new OptimizerConfig(Optimizer.SGD, 1e-4, Schedule.POLY),
              new Objective(ClassWeights.NONE, Set.of(), 0),
              /* mosaicShare= */ 0,
              SEED);
    };
  }

  /** For a short schedule, from random weights or, if {@code fineTuning}, from trained ones. */
  public static Recipe quick(String network, boolean fineTuning) {
    Recipe paper = ofPaper(network);
    OptimizerConfig optimizerConfig =
        new OptimizerConfig(Optimizer.ADAMW, 0.05, Schedule.WARM_POLY);
    Objective objective =
        new Objective(
            ClassWeights.LOG,
            fineTuning ? Set.of(Loss.DICE) : paper.objective().losses(),
            paper.objective().auxiliaryWeight());
    return new Recipe(
        paper.network(),
        /* steps= */ fineTuning ? 1500 : 16_000,
        /* batchSize= */ 8,
        /* cropPx= */ 256,
        /* learningRate= */ fineTuning ? 0.001 : 0.003,
        optimizerConfig,
        objective,
        /* mosaicShare= */ 0,
        SEED);
  }

  /**
   * The Muon optimiser on many small crops that vary strongly. It learns the most in a given time,
   * and also imitates a teacher's features if there is a teacher.
   */
  public static Recipe muon(String network, boolean fineTuning) {
    return new Recipe(
        officialName(network),
        /* steps= */ fineTuning ? 1500 : 12_000,
        /* batchSize= */ 32,
        /* cropPx= */ 128,
        /* learningRate= */ fineTuning ? 0.001 : 0.003,
        new OptimizerConfig(Optimizer.MUON, 0.05, Schedule.WARM_LINEAR),
        new Objective(
            fineTuning ? ClassWeights.LOG : ClassWeights.NONE,
            Set.of(Loss.FEATURES),
            0.5,
            /* labelStridePx= */ 4,
            Map.of()),
        /* mosaicShare= */ 0.25,
        SEED,
        new CropSampling(WIDE_ZOOM, WIDE_ZOOM, fineTuning ? 0.5 : 0),
        ColorVariation.STRONG,
        /* keptCrops= */ 0);
  }

  /** Makes a trained network's maps depend less on where its tiles fall. It uses no labels. */
  public static Recipe steady(String network) {
    return new Recipe(
        officialName(network),
        /* steps= */ 4000,
        /* batchSize= */ 8,
        /* cropPx= */ 256,
        /* learningRate= */ 0.0003,
        new OptimizerConfig(Optimizer.MUON, 0.05, Schedule.WARM_LINEAR),
        new Objective(ClassWeights.NONE, Set.of(Loss.STEADY), 0, /* labelStridePx= */ 4, Map.of()),
        /* mosaicShare= */ 0.25,
        SEED,
        new CropSampling(WIDE_ZOOM, WIDE_ZOOM, 0.5),
        ColorVariation.STRONG,
        /* keptCrops= */ 0);
  }

  /** For the head of a network whose backbone is frozen. */
  public static Recipe head(String network) {
    return new Recipe(
        officialName(network),
        /* steps= */ 1000,
        /* batchSize= */ 16,
        /* cropPx= */ 224,
        /* learningRate= */ 0.002,
        new OptimizerConfig(Optimizer.ADAMW, 0.05, Schedule.WARM_LINEAR),
        new Objective(ClassWeights.NONE, Set.of(), 0, /* labelStridePx= */ 4, Map.of()),
        /* mosaicShare= */ 0,
        SEED,
        new CropSampling(WIDE_ZOOM, WIDE_ZOOM, 0),
        ColorVariation.STRONG,
        /* keptCrops= */ 1200);
  }

  /** Whether a recipe has as many steps as that of its network's paper. */
  public static boolean hasFullPaperSchedule(Recipe recipe) {
    return recipe.keptCrops() == 0 && recipe.steps() == ofPaper(recipe.network()).steps();
  }

  /** A network's name as Nadir spells it. An unknown name is refused. */
  private static String officialName(String network) {
    return Networks.build(network, 2).name();
  }
}
