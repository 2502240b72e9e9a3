package dev.nadir.train;

import java.util.Set;

/**
 * What training minimises.
 *
 * @param auxiliaryWeight the weight of {@link Loss#AUX}
 */
public record Objective(ClassWeights classWeights, Set<Loss> losses, double auxiliaryWeight) {
  /** The same, with other terms. */
  public Objective with(Set<Loss> others) {
    return new Objective(classWeights, others, auxiliaryWeight);
  }
}
