package dev.nadir.engine;

import java.util.Locale;

/** The number format that a model runs in. */
public enum Precision {
  /** The fastest that keeps the model's accuracy. */
  AUTO,
  /** 32-bit floats. */
  FP32,
  /** 16-bit floats; TensorRT only. */
  FP16,
  /** 8-bit integers, from the model's INT8 form. */
  INT8;

  /** Its name as the command line spells it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
