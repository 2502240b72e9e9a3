package dev.nadir.train;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.classes.LabelTable;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.MetadataWriter;
import java.util.List;

/**
 * What a trained model's metadata says about its imagery and labels.
 *
 * @param labelTable the meanings of the labels, so that scoring needs no file for them
 * @param bands the bands that it learned from
 * @param resolutionCm the pixel size that it works best at and, optionally, the coarsest that it
 *     knows; empty to state none
 */
public record ModelDescription(
    LabelTable labelTable, TrainingBands bands, List<Double> resolutionCm) {
  /** Unless the user says otherwise, a model copes with pixels this many times its best size. */
  private static final double COARSEST_FACTOR = 3;

  private static final double MAX_RESOLUTION_CM = 1e6;

  /** Refuses a resolution that makes no sense. */
  public ModelDescription {
    if (!resolutionCm.isEmpty() && !isValid(resolutionCm)) {
      throw new BadInputException(
          Message.of(
              Setting.RESOLUTION,
              " takes centimetres a pixel, and may take a larger number after it, as in 20 or"
                  + " 20,60"));
    }
  }

  private static boolean isValid(List<Double> resolutionCm) {
    double bestCm = resolutionCm.get(0);
    double coarsestCm = coarsestCm(resolutionCm);
    return resolutionCm.size() <= 2
        && bestCm > 0
        && bestCm <= coarsestCm
        && coarsestCm <= MAX_RESOLUTION_CM;
  }

  private static double coarsestCm(List<Double> resolutionCm) {
    return resolutionCm.size() > 1 ? resolutionCm.get(1) : COARSEST_FACTOR * resolutionCm.get(0);
  }

  /** The model, with this in its metadata. */
  ModelProto addTo(ModelProto model) {
    ModelProto described = bands.addTo(MetadataWriter.withLabelTable(model, labelTable));
    return resolutionCm.isEmpty()
        ? described
        : MetadataWriter.withResolution(described, resolutionCm.get(0), coarsestCm(resolutionCm));
  }
}
