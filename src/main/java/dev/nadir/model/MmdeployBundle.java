package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.files.SiblingFiles;
import dev.nadir.graph.spec.Normalisation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * A folder that mmdeploy, OpenMMLab's export tool, has written. Its {@code deploy.json} names the
 * model's file, and its {@code pipeline.json} says how the input is scaled and how many classes
 * there are.
 *
 * @param modelFile an ONNX file or a TensorRT plan
 * @param task the kind of model, such as "Segmentor"
 */
record MmdeployBundle(
    Path modelFile, String task, Normalisation normalisation, OptionalInt classCount)
    implements ExportFolder {
  private static final String DEPLOY_FILE = "deploy.json";

  /** With no Normalize step, mmdeploy gives a model OpenCV's bytes as they are, with blue first. */
  private static final Normalisation RAW_BGR =
      new Normalisation(List.of(0.0, 0.0, 0.0), List.of(1.0, 1.0, 1.0), /* bgr= */ true);

  /**
   * Reads the bundle, if {@code path} is the folder of one, its {@code deploy.json}, or the model
   * file that this names.
   */
  static Optional<MmdeployBundle> find(Path path) {
    boolean isFolder = Files.isDirectory(path);
    Path deployFile = isFolder ? path.resolve(DEPLOY_FILE) : path.resolveSibling(DEPLOY_FILE);
    if (!Files.exists(deployFile)) {
      return Optional.empty();
    }
    JsonNode deploy = ExportFolder.readJson(deployFile);
    Optional<Path> modelFile =
        Optional.ofNullable(deploy.path("models").path(0).path("net").textValue())
            .map(name -> SiblingFiles.resolveInside(deployFile, name));
    if (!isFolder && !path.endsWith(DEPLOY_FILE) && !modelFile.equals(Optional.of(path))) {
      return Optional.empty();
    }
    Path pipelineFile = deployFile.resolveSibling("pipeline.json");
    JsonNode tasks = ExportFolder.readJson(pipelineFile).path("pipeline").path("tasks");
    return Optional.of(
        new MmdeployBundle(
            modelFile.orElseThrow(
                () -> new BadInputException(deployFile, "names no network under models[0].net")),
            deploy.path("task").asText("Segmentor"),
            readNormalisation(pipelineFile, tasks),
            readClassCount(tasks)));
  }

  @Override
  public ModelProto addMetadataTo(ModelProto model) {
    // The order of the entries is part of the model's fingerprint.
    ModelProto described = MetadataWriter.withNormalisation(model, normalisation);
    if (classCount.isPresent()) {
      List<String> names = ClassList.numbered(classCount.getAsInt()).names();
      described = MetadataWriter.withEntry(described, MetadataKeys.NAMES, names);
    }
    return MetadataWriter.withEntry(described, MetadataKeys.MODEL_TYPE, task);
  }

  private static Normalisation readNormalisation(Path pipelineFile, JsonNode tasks) {
    for (JsonNode task : tasks) {
      for (JsonNode step : task.path("transforms")) {
        if (step.path("type").asText().equals("Normalize")) {
          boolean bgr = step.path("to_rgb").equals(BooleanNode.FALSE);
          return new Normalisation(
              readPerBand(pipelineFile, step, "mean", bgr),
              readPerBand(pipelineFile, step, "std", bgr),
              bgr);
        }
      }
    }
    return RAW_BGR;
  }

  /**
   * A number for each band, starting with red. The file lists them in the model's order of
   * channels.
   */
  private static List<Double> readPerBand(
      Path pipelineFile, JsonNode step, String key, boolean bgr) {
    List<Double> values = new ArrayList<>();
    step.path(key)
        .forEach(value -> values.add(value.isNumber() ? value.doubleValue() : Double.NaN));
    if (values.isEmpty() || values.contains(Double.NaN)) {
      throw new BadInputException(
          pipelineFile, "its Normalize step needs a number for each band under " + key);
    }
    if (bgr && values.size() >= 3) {
      Collections.swap(values, 0, 2);
    }
    return values;
  }

  private static OptionalInt readClassCount(JsonNode tasks) {
    for (JsonNode task : tasks) {
      JsonNode count = task.path("params").path("num_classes");
      if (count.isInt()) {
        boolean isUsable = count.intValue() > 1 && count.intValue() <= LandClass.NO_DATA;
        return isUsable ? OptionalInt.of(count.intValue()) : OptionalInt.empty();
      }
    }
    return OptionalInt.empty();
  }
}
