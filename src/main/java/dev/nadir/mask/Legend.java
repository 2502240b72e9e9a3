package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import java.util.List;

/**
 * What a mask's values mean.
 *
 * @param classCountUnknown whether the model does not say how many classes it has, so that only
 *     those that occur are worth listing
 * @param warning text to show wherever the mask is drawn, such as that the model is untrained;
 *     empty if there is none
 * @param model the name of the model that made the mask; empty if that is not known
 */
public record Legend(
    List<LandClass> classes, boolean classCountUnknown, String warning, String model) {
  /** The legend of a mask whose model is not known. */
  public Legend(List<LandClass> classes, boolean classCountUnknown, String warning) {
    this(classes, classCountUnknown, warning, "");
  }

  /** The classes to list for a finished mask. */
  public List<LandClass> classesToList(ClassCounts counts) {
    return classes.stream()
        .filter(landClass -> !classCountUnknown || counts.pixels(landClass.id()) > 0)
        .toList();
  }
}
