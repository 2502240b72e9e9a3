package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;

/**
 * One precision cannot be used: TensorRT does not take the model in it, or the plan gives wrong
 * masks. Another may work.
 */
public final class PlanRejectedException extends NadirException {
  private static final long serialVersionUID = 1;

  /** The message says what was wrong. */
  public PlanRejectedException(String reason) {
    super(reason);
  }
}
