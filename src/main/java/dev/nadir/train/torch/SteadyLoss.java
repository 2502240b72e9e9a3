package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;
import static java.util.Objects.requireNonNull;

import dev.nadir.graph.builder.Layer;
import dev.nadir.train.data.Batch;
import dev.nadir.train.recipe.Loss;
import java.util.List;
import java.util.random.RandomGenerator;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;

/**
 * The {@link Loss#STEADY} loss. It has two terms:
 *
 * <ul>
 *   <li>The network imitates the one that it started as, which sees the crops moved and mirrored.
 *       Over many steps it learns the mean of that network's maps, and so keeps its accuracy.
 *   <li>It imitates its own map of crops that are moved in another way.
 * </ul>
 *
 * <p>Batch normalisation keeps its stored statistics throughout. With those of each batch, the
 * scores would differ for that reason far more than for the shift.
 *
 * @param scores the layer that is compared
 * @param original a copy of the network that is never trained
 */
record SteadyLoss(Layer scores, TorchNetwork original) {
  private static final double OWN_MAP_WEIGHT = 2;

  /**
   * Without this factor on its own map's scores, the network would agree with it by being unsure.
   */
  private static final double OWN_MAP_SHARPNESS = 1.5;

  private static final long[][] MIRRORED_AXES = {{}, {2}, {3}, {2, 3}};

  Tensor of(TorchNetwork network, Batch batch, RandomGenerator random) {
    Tensor images = Torch.images(batch);
    ShiftedCrops forOriginal = ShiftedCrops.random(batch.sidePx(), random);
    ShiftedCrops forItself = ShiftedCrops.random(batch.sidePx(), random);
    long[] axes = MIRRORED_AXES[random.nextInt(MIRRORED_AXES.length)];
    Tensor originalScores;
    Tensor ownScores;
    try (NoGradGuard noGradients = new NoGradGuard()) {
      originalScores = mirror(scoresOf(original, mirror(forOriginal.move(images), axes)), axes);
      ownScores = scoresOf(network, forItself.move(images)).mul(scalar(OWN_MAP_SHARPNESS));
    }
    Tensor learned = scoresOf(network, images);
    return forOriginal
        .disagreement(learned, originalScores)
        .add(forItself.disagreement(learned, ownScores), scalar(OWN_MAP_WEIGHT));
  }

  private Tensor scoresOf(TorchNetwork network, Tensor images) {
    return requireNonNull(
        network.forward(images, List.of(scores), /* training= */ false).get(scores));
  }

  private static Tensor mirror(Tensor maps, long[] axes) {
    return axes.length == 0 ? maps : maps.flip(axes);
  }
}
