package dev.nadir.engine;

import java.util.Locale;

/** What runs a model. */
public enum Backend {
  /** TensorRT where it works, and else the CPU. */
  AUTO,
  /** TensorRT on an NVIDIA GPU. */
  TENSORRT,
  /** ONNX Runtime. */
  CPU;

  /** Its name as the command line spells it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
