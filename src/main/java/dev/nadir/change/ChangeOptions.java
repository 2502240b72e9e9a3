package dev.nadir.change;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;

/**
 * What counts as a change.
 *
 * @param minAreaM2 smaller patches do not
 * @param minConfidence how much of the model's probability must have moved to other classes, from 0
 *     to 1
 */
public record ChangeOptions(double minAreaM2, double minConfidence) {
  public static final ChangeOptions DEFAULTS = new ChangeOptions(10, 0.5);

  /** Refuses values that are out of range. */
  public ChangeOptions {
    if (!(minAreaM2 >= 0 && Double.isFinite(minAreaM2))) {
      throw new BadInputException(Message.of(Setting.MIN_AREA, " must be 0 or more"));
    }
    if (!(minConfidence >= 0 && minConfidence <= 1)) {
      throw new BadInputException(Message.of(Setting.MIN_CONFIDENCE, " must be from 0 to 1"));
    }
  }
}
