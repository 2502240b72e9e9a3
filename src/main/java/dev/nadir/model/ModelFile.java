package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.Sha256;
import dev.nadir.graph.Nodes;
import dev.nadir.graph.OnnxFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Optional;

/**
 * One ONNX file: a model's float form or its INT8 form.
 *
 * @param source what to call it in a message
 */
public record ModelFile(String source, ModelProto onnx, Metadata metadata) {
  /** Wraps a model that is already in memory. */
  public static ModelFile of(String source, ModelProto onnx) {
    return new ModelFile(source, onnx, new Metadata(source, onnx));
  }

  static ModelFile read(Path file) {
    return of(
        file.toString(),
        OnnxFile.withExternalWeights(
            file, OnnxFile.parse(file.toString(), InputFile.bytes(file, OnnxFile.MAX_BYTES))));
  }

  static Optional<ModelFile> bundled(String fileName) {
    try (InputStream stream =
        ModelFile.class.getResourceAsStream("/dev/nadir/engines/" + fileName)) {
      return stream == null
          ? Optional.empty()
          : Optional.of(of(fileName, OnnxFile.parse(fileName, stream.readAllBytes())));
    } catch (IOException e) {
      throw new NadirException(
          fileName + ": the bundled model cannot be read: " + InputFile.reason(e), e);
    }
  }

  /** Whether it computes in INT8. */
  public boolean isQuantized() {
    return onnx.getGraph().getNodeList().stream()
        .anyMatch(node -> Nodes.is(node, "QuantizeLinear", "DynamicQuantizeLinear", "QLinearConv"));
  }

  /** A hash of its graph and weights. Editing its metadata does not change it. */
  public String graphSha256() {
    return Sha256.of(onnx.getGraph().toByteArray());
  }
}
