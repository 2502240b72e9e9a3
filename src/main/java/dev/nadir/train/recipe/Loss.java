package dev.nadir.train.recipe;

/**
 * A loss term beside the cross-entropy, or a change to it. The names are stored in checkpoints and
 * models.
 */
public enum Loss {

  /**
   * DSANet's multiscale spatial detail: extra outputs learn where the borders between classes are.
   */
  MSD,

  /**
   * DSANet's hierarchical semantic enhancement: each patch of a crop should have the right shares
   * of the classes.
   */
  HSE,
  /** Online hard example mining: the cross-entropy counts only pixels that are hard. */
  OHEM,

  /** Auxiliary loss: cross-entropy on the scores that the network's inner layers give. */
  AUX,

  /**
   * The Dice loss of each class, which gives rare classes the same weight as common ones, as mean
   * IoU does.
   */
  DICE,

  /** With a teacher: the squared error of the student's prediction of the teacher's features. */
  FEATURES,

  /**
   * The map should not change when a crop is moved or mirrored. It replaces all other losses, the
   * cross-entropy too, and only {@link Recipes#steady} has it.
   */
  STEADY
}
