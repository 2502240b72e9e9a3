package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.Sha256;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxFile;
import dev.nadir.graph.rewrite.QueryMasksRewrite;
import dev.nadir.system.Installation;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The contents of one ONNX file. A {@link Model} has one, and may have a second that is quantized
 * to 8-bit integers (INT8).
 *
 * @param source the file's name, for messages
 */
public record ModelFile(String source, ModelProto onnx, Metadata metadata) {
  /** Wraps a model that is already in memory. */
  public static ModelFile of(String source, ModelProto onnx) {
    return new ModelFile(source, onnx, new Metadata(source, onnx));
  }

  /** Reads a file, with any weights that it keeps in other files. */
  static ModelFile read(Path file) {
    ModelProto onnx;
    try {
      onnx = OnnxFile.parse(file.toString(), InputFile.bytes(file, OnnxFile.MAX_BYTES));
    } catch (BadInputException notOnnx) {
      if (Files.exists(file)) {
        OtherFormats.refuse(file);
      }
      throw notOnnx;
    }
    return of(file.toString(), QueryMasksRewrite.apply(OnnxFile.withExternalWeights(file, onnx)));
  }

  /** Reads a file that comes with Nadir. */
  static ModelFile bundled(String fileName) {
    return of(fileName, OnnxFile.parse(fileName, Installation.read("engines/" + fileName)));
  }

  /** Whether it computes in INT8. */
  public boolean isQuantized() {
    return onnx.getGraph().getNodeList().stream()
        .anyMatch(
            node -> Nodes.isOp(node, "QuantizeLinear", "DynamicQuantizeLinear", "QLinearConv"));
  }

  /** A hash of its graph and weights. Editing its metadata does not change it. */
  public String graphSha256() {
    return Sha256.hexOf(onnx.getGraph().toByteArray());
  }
}
