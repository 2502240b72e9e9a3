package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import java.nio.file.Path;
import java.util.Optional;

/** A folder in which an export tool has put a model's file, and other files that describe it. */
sealed interface ExportFolder permits MmdeployBundle, HuggingFaceFolder {
  /** The export that {@code path} is the folder or the model's file of, if it is. */
  static Optional<ExportFolder> find(Path path) {
    return MmdeployBundle.find(path)
        .<ExportFolder>map(bundle -> bundle)
        .or(() -> HuggingFaceFolder.find(path));
  }

  /** An ONNX file or a TensorRT plan. */
  Path modelFile();

  /** A copy of {@code model} whose metadata says what the folder's other files say. */
  ModelProto addMetadataTo(ModelProto model);

  static JsonNode readJson(Path file) {
    return Json.tree(InputFile.text(file))
        .orElseThrow(() -> new BadInputException(file, "is not JSON"));
  }
}
