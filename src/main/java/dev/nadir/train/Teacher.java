package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.model.ClassList;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import java.util.List;
import java.util.Locale;

/**
 * A trained network whose scores a learner imitates, beside the labels.
 *
 * @param weights with the classes in the learner's order
 * @param sha256 of the model's graph, for the record
 */
public record Teacher(Network network, Weights weights, String sha256) {
  /** A Nadir model that knows every one of {@code classes} by name, in any order. */
  public static Teacher of(Model model, ClassList known, ClassList classes, int cropPx) {
    Network network = Networks.build(Start.networkOf(model), classes.size());
    List<String> names =
        known.classes().stream().map(each -> each.name().toLowerCase(Locale.ROOT)).toList();
    for (LandClass wanted : classes.classes()) {
      if (!names.contains(wanted.name().toLowerCase(Locale.ROOT))) {
        throw new BadInputException(
            model.name(),
            "cannot teach the class '" + wanted.name() + "'; it knows " + String.join(", ", names));
      }
    }
    if (!model.isTrained()) {
      throw new BadInputException(model.name(), "is untrained, and has nothing to teach");
    }
    Recipe.requireCrop(network, cropPx);
    return new Teacher(
        network, Start.of(model, known, network, classes, 0).weights(), model.file().graphSha256());
  }
}
