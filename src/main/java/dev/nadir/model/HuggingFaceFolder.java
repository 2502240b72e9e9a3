package dev.nadir.model;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.spec.Normalisation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A model as Hugging Face's tools save it. Its {@code config.json} names the classes, and its
 * {@code preprocessor_config.json} says how the input is scaled. The ONNX file may be in {@code
 * onnx/}.
 */
record HuggingFaceFolder(Path folder, Path modelFile) implements ExportFolder {
  private static final String CONFIG_FILE = "config.json";
  private static final String PREPROCESSOR_FILE = "preprocessor_config.json";

  /** Takes the folder, or a file in it that is named as Hugging Face names a model's. */
  static Optional<ExportFolder> find(Path path) {
    if (Files.isDirectory(path)) {
      return describesModel(path)
          ? Optional.of(new HuggingFaceFolder(path, onnxFileIn(path)))
          : Optional.empty();
    }
    Path parent = requireNonNull(path.toAbsolutePath().getParent());
    Path folder =
        parent.endsWith("onnx") && !describesModel(parent) ? parent.resolveSibling("") : parent;
    boolean isItsModel =
        describesModel(folder)
            && (InputFile.stem(path).startsWith("model") || onnxFilesIn(parent).size() == 1);
    return isItsModel ? Optional.of(new HuggingFaceFolder(folder, path)) : Optional.empty();
  }

  /** Many programs have a {@code config.json}, so it must have one of Hugging Face's keys. */
  private static boolean describesModel(Path folder) {
    return Files.isRegularFile(folder.resolve(PREPROCESSOR_FILE))
        || SystemFiles.text(folder.resolve(CONFIG_FILE))
            .filter(text -> text.contains("\"id2label\""))
            .isPresent();
  }

  private static Path onnxFileIn(Path folder) {
    List<Path> files =
        Stream.of(folder, folder.resolve("onnx"))
            .flatMap(place -> onnxFilesIn(place).stream())
            .toList();
    if (files.isEmpty()) {
      throw new BadInputException(
          folder,
          "is a Hugging Face model with no ONNX file; make one with: optimum-cli export onnx --task"
              + " semantic-segmentation --model FOLDER NEW-FOLDER");
    }
    return files.stream()
        .filter(file -> files.size() == 1 || file.endsWith("model.onnx"))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    folder, "has several ONNX files, and no model.onnx; name one of them"));
  }

  private static List<Path> onnxFilesIn(Path folder) {
    return SystemFiles.find(folder, "(?!.*\\.int8\\.).*\\.onnx");
  }

  @Override
  public ModelProto addMetadataTo(ModelProto model) {
    // A file that Nadir wrote, by teaching for example, already says what is true of it.
    if (model.getMetadataPropsList().stream()
        .anyMatch(entry -> entry.getKey().equals(MetadataKeys.FORMAT))) {
      return model;
    }
    ModelProto described = model;
    Map<String, String> names = new LinkedHashMap<>();
    read(CONFIG_FILE)
        .ifPresent(
            config ->
                config
                    .path("id2label")
                    .properties()
                    .forEach(name -> names.put(name.getKey(), name.getValue().asText())));
    if (!names.isEmpty()) {
      described = MetadataWriter.withEntry(described, MetadataKeys.CLASS_NAMES, names);
    }
    JsonNode preprocessor = read(PREPROCESSOR_FILE).orElse(null);
    if (preprocessor == null) {
      return described;
    }
    described = MetadataWriter.withNormalisation(described, normalisation(preprocessor));
    int sidePx =
        sideOf(
            preprocessor.path(
                preprocessor.path("do_center_crop").asBoolean() ? "crop_size" : "size"));
    return sidePx > 0 ? MetadataWriter.withTile(described, sidePx) : described;
  }

  private Optional<JsonNode> read(String name) {
    return Optional.of(folder.resolve(name))
        .filter(Files::isRegularFile)
        .map(ExportFolder::readJson);
  }

  /**
   * A sample is first multiplied by a factor, and the mean and the deviation apply to that product.
   */
  private Normalisation normalisation(JsonNode preprocessor) {
    double factor =
        preprocessor.path("do_rescale").asBoolean(true)
            ? preprocessor.path("rescale_factor").asDouble(1 / 255.0)
            : 1;
    boolean normalises = preprocessor.path("do_normalize").asBoolean(true);
    List<Double> mean = perBand(preprocessor.path(normalises ? "image_mean" : ""), 0, factor);
    List<Double> std = perBand(preprocessor.path(normalises ? "image_std" : ""), 1, factor);
    if (!(factor > 0)
        || std.stream().anyMatch(value -> !(value > 0))
        || mean.contains(Double.NaN)) {
      throw new BadInputException(
          folder.resolve(PREPROCESSOR_FILE),
          "needs numbers for image_mean, and numbers above 0 for image_std and rescale_factor");
    }
    return new Normalisation(mean, std, preprocessor.path("do_flip_channel_order").asBoolean());
  }

  /**
   * Takes a list, or one number for all bands. Rounding to a float makes 1 / 0.00392156862745098 be
   * 255.
   */
  private static List<Double> perBand(JsonNode stated, double fallback, double factor) {
    List<Double> values = new ArrayList<>();
    stated.forEach(value -> values.add(value.asDouble(Double.NaN)));
    return (values.isEmpty() ? Collections.nCopies(3, stated.asDouble(fallback)) : values)
        .stream().map(value -> (double) (float) (value / factor)).toList();
  }

  private static int sideOf(JsonNode size) {
    return Stream.of(size, size.path(0), size.path("height"), size.path("shortest_edge"))
        .mapToInt(JsonNode::intValue)
        .max()
        .orElse(0);
  }
}
