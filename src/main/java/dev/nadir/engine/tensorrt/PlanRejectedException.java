package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;

/**
 * A model cannot run on TensorRT in one precision: TensorRT refuses it or fails to build it, or the
 * plan gives wrong masks. Another precision may work.
 */
public final class PlanRejectedException extends NadirException {
  private static final long serialVersionUID = 1;

  /** The message says what was wrong. */
  public PlanRejectedException(String reason) {
    super(reason);
  }
}
