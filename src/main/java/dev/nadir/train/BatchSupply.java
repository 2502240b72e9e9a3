package dev.nadir.train;

import dev.nadir.files.OutputFile;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.message.Progress;
import dev.nadir.train.data.Augmenter;
import dev.nadir.train.data.Batch;
import dev.nadir.train.data.CachedCrops;
import dev.nadir.train.data.CropSource;
import dev.nadir.train.data.SceneStore;
import dev.nadir.train.recipe.Recipe;
import java.util.List;
import java.util.function.Supplier;

/**
 * The batches of one run: augmented crops to learn from, and unaugmented ones to validate on. Its
 * creator closes it.
 *
 * @param newBatch allocates a batch for {@code crops} to fill
 * @param newValidationBatch allocates a batch for {@code validationCrops} to fill
 * @param maxValidationBatches how many different validation batches there are
 * @param caches the scratch files behind the crops, if any
 */
record BatchSupply(
    CropSource crops,
    Supplier<Batch> newBatch,
    CropSource validationCrops,
    Supplier<Batch> newValidationBatch,
    int maxValidationBatches,
    List<CachedCrops> caches)
    implements AutoCloseable {
  private static final int MAX_VALIDATION_PIXELS = 1 << 23;

  /**
   * Validation crops are this large even if training's are smaller, so that the network sees about
   * as much around a pixel as it will in use.
   */
  private static final int MIN_VALIDATION_CROP_PX = 256;

  /** With a frozen backbone, one validation crop is cached for this many training crops. */
  private static final int CACHED_CROPS_PER_VALIDATION_CROP = 16;

  /**
   * A backbone runs on about this many pixels at once. On fewer, fetching its weights from memory
   * takes most of the time.
   */
  private static final int BACKBONE_PIXELS = 1 << 18;

  /** Fresh crops at every step. {@code teacherClasses} is 0 with no teacher. */
  static BatchSupply fresh(
      Recipe recipe,
      Network network,
      SceneStore training,
      SceneStore validation,
      int teacherClasses) {
    int stepPixels = recipe.batchSize() * recipe.cropPx() * recipe.cropPx();
    int validationSidePx =
        MIN_VALIDATION_CROP_PX % network.sizeMultiple() == 0
            ? Math.max(MIN_VALIDATION_CROP_PX, recipe.cropPx())
            : recipe.cropPx();
    int validationBatchSize = Math.max(1, stepPixels / validationSidePx / validationSidePx);
    return new BatchSupply(
        augmenter(recipe, training),
        () -> {
          Batch batch = Batch.allocate(recipe.batchSize(), recipe.cropPx(), training.format());
          return teacherClasses == 0 ? batch : batch.withTeacherMaps(teacherClasses);
        },
        Augmenter.unaugmented(validation, training.scaling()),
        () -> Batch.allocate(validationBatchSize, validationSidePx, training.format()),
        Math.max(1, MAX_VALIDATION_PIXELS / stepPixels),
        List.of());
  }

  /**
   * A fixed set of crops, for a network with a frozen backbone. The backbone runs on each crop
   * once, here, and its features are cached on the disk of {@code beside}.
   */
  static BatchSupply cached(
      Recipe recipe,
      Layer backboneOutput,
      FrozenNetwork backbone,
      SceneStore training,
      SceneStore validation,
      OutputFile beside,
      Progress progress) {
    int backboneBatchSize = Math.max(1, BACKBONE_PIXELS / recipe.cropPx() / recipe.cropPx());
    Batch backboneBatch =
        Batch.allocate(backboneBatchSize, recipe.cropPx())
            .withBackboneFeatures(backboneOutput.channels(), backboneOutput.stride());
    int count = (int) Math.min(recipe.keptCrops(), (long) recipe.steps() * recipe.batchSize());
    int validationBatches =
        Math.max(1, count / CACHED_CROPS_PER_VALIDATION_CROP / recipe.batchSize());
    int validationCount = validationBatches * recipe.batchSize();
    CachedCrops crops =
        new CachedCrops(
            augmenter(recipe, training),
            count,
            backboneBatch,
            backbone::runBackbone,
            beside,
            (done, total) -> progress.update(done, count + validationCount));
    try {
      CachedCrops validationCrops =
          new CachedCrops(
              Augmenter.unaugmented(validation, training.scaling()),
              validationCount,
              backboneBatch,
              backbone::runBackbone,
              beside,
              (done, total) -> progress.update(count + done, count + validationCount));
      Supplier<Batch> newBatch =
          () ->
              Batch.allocate(recipe.batchSize(), recipe.cropPx())
                  .withBackboneFeatures(backboneOutput.channels(), backboneOutput.stride());
      return new BatchSupply(
          crops.shuffled(recipe.seed()),
          newBatch,
          validationCrops.inOrder(),
          newBatch,
          validationBatches,
          List.of(crops, validationCrops));
    } catch (RuntimeException e) {
      crops.close();
      throw e;
    }
  }

  private static CropSource augmenter(Recipe recipe, SceneStore training) {
    return new Augmenter(
        training, recipe.seed(), recipe.sampling(), recipe.colorVariation(), recipe.mosaicShare());
  }

  @Override
  public void close() {
    caches.forEach(CachedCrops::close);
  }
}
