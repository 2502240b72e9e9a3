package dev.nadir.train.torch;

import dev.nadir.train.recipe.Loss;
import java.util.random.RandomGenerator;
import org.bytedeco.pytorch.LongOptional;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;

/**
 * A batch's crops, moved a little over the ground, for {@link Loss#STEADY}. A network with strides
 * gives a slightly different map when its input moves, and that loss teaches it not to.
 *
 * @param sidePx the side of a crop
 * @param rightPx how far the moved crop lies to the right of the first; may be negative
 * @param downPx how far it lies below the first; may be negative
 */
record ShiftedCrops(int sidePx, int rightPx, int downPx) {
  /** The two maps are compared at every fourth pixel of every fourth row. */
  private static final int COMPARED_STRIDE_PX = 4;

  /** A shift of up to a quarter of the crop's side, in each direction. */
  static ShiftedCrops random(int sidePx, RandomGenerator random) {
    int maxPx = sidePx / 4;
    return new ShiftedCrops(
        sidePx, random.nextInt(-maxPx, maxPx + 1), random.nextInt(-maxPx, maxPx + 1));
  }

  /** The moved crops. Where they reach past the first ones, they hold the mirror image. */
  Tensor move(Tensor images) {
    int left = Math.max(0, -rightPx);
    int right = Math.max(0, rightPx);
    int top = Math.max(0, -downPx);
    int bottom = Math.max(0, downPx);
    return torch
        .reflection_pad2d(images, left, right, top, bottom)
        .narrow(2, bottom, sidePx)
        .narrow(3, right, sidePx);
  }

  /**
   * How far the scores of the first crops are from those of the moved ones, on the ground that both
   * show. It is the mean Kullback-Leibler divergence, which is 0 where they agree.
   */
  Tensor disagreement(Tensor scores, Tensor movedScores) {
    Tensor predicted = sharedGround(scores, rightPx, downPx).log_softmax(1);
    Tensor target = sharedGround(movedScores, -rightPx, -downPx).log_softmax(1);
    return target
        .exp()
        .mul(target.sub(predicted))
        .mean()
        .mul(Torch.scalar((double) scores.size(1)));
  }

  /** The scores of the pixels that are also in a crop which lies so far to the right and below. */
  private Tensor sharedGround(Tensor scores, int otherRightPx, int otherDownPx) {
    Tensor everyPixel = TorchCompositeOps.bilinear(scores, sidePx, sidePx);
    return sharedPart(sharedPart(everyPixel, 2, otherDownPx), 3, otherRightPx).contiguous();
  }

  private Tensor sharedPart(Tensor map, int axis, int otherOffsetPx) {
    return map.slice(
        axis,
        new LongOptional(Math.max(0, otherOffsetPx)),
        new LongOptional(sidePx + Math.min(0, otherOffsetPx)),
        COMPARED_STRIDE_PX);
  }
}
