package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.core.SegmentationCore;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.train.weights.ModelWeights;
import java.nio.file.Path;

/**
 * A trained network whose output the network in training (the student) learns to imitate, beside
 * the labels. This is known as distillation.
 *
 * @param weights its weights, with the classes in the student's order
 * @param sha256 the hash of the model's graph
 * @param maxMegapixels a larger scene is reduced to this size before the teacher runs on it, which
 *     saves time
 * @param cacheFolder where its predictions are kept for later runs
 */
public record Teacher(
    Network network, Weights weights, String sha256, double maxMegapixels, Path cacheFolder) {
  private static final double MIN_MEGAPIXELS = 0.05;

  /**
   * Reads a Nadir model as a teacher. It must have each of the student's {@code classes} by name,
   * in any order.
   */
  public static Teacher fromModel(
      Model model, ClassList classes, double maxMegapixels, Path cacheFolder) {
    ClassList teacherClasses = SegmentationCore.classesOf(model);
    if (!(maxMegapixels >= MIN_MEGAPIXELS)) {
      throw new BadInputException(
          Message.of(Setting.TEACHER_MEGAPIXELS, " must be at least " + MIN_MEGAPIXELS));
    }
    if (model.file().metadata().taughtJson().isPresent()) {
      throw new BadInputException(
          model.name(),
          "has a head from 'nadir teach', which training cannot run; use its masks as labels"
              + " instead");
    }
    Network network = Networks.build(ModelWeights.requireNetworkName(model), classes.size());
    for (String name : classes.names()) {
      if (teacherClasses.idOf(name).isEmpty()) {
        throw new BadInputException(
            model.name(),
            "cannot teach the class '"
                + name
                + "'; it knows "
                + String.join(", ", teacherClasses.names()));
      }
    }
    if (!model.pixelFormat().equals(SampleFormat.RGB_BYTES)) {
      throw new BadInputException(
          model.name(),
          "takes " + model.pixelFormat().describe() + ", and a teacher must take RGB");
    }
    if (!model.isTrained()) {
      throw new BadInputException(model.name(), "is untrained, and has nothing to teach");
    }
    return new Teacher(
        network,
        ModelWeights.read(model, teacherClasses, network, classes, 0).weights(),
        model.file().graphSha256(),
        maxMegapixels,
        cacheFolder);
  }
}
