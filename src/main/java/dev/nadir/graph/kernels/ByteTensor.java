package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import java.util.Optional;

/** A tensor of unsigned bytes, each of which stands for {@code (byte - zeroPoint) * scale}. */
record ByteTensor(String name, float scale, int zeroPoint) {
  private static final int MAX_BYTE = 255;

  /** The bytes from which a DequantizeLinear node makes {@code floats}, if one does. */
  static Optional<ByteTensor> behind(OnnxGraph graph, String floats) {
    return graph
        .producer(floats, "DequantizeLinear")
        // With no zero point, the node does not say what type its input has.
        .filter(dequantize -> dequantize.getInputCount() == 3)
        .flatMap(dequantize -> read(graph, dequantize, dequantize.getInput(0)));
  }

  /** The output of a QuantizeLinear node. */
  static Optional<ByteTensor> madeBy(OnnxGraph graph, NodeProto quantize) {
    return read(graph, quantize, quantize.getOutput(0));
  }

  private static Optional<ByteTensor> read(OnnxGraph graph, NodeProto node, String name) {
    return Quantization.readFrom(graph, node)
        .filter(found -> found.type() == DataType.UINT8 && found.isPerTensor())
        .filter(found -> found.scales()[0] > 0)
        .map(found -> new ByteTensor(name, found.scales()[0], found.zeroPoints()[0]));
  }

  /** Whether a byte means the same in both tensors. */
  boolean hasUnitOf(ByteTensor other) {
    return scale == other.scale && zeroPoint == other.zeroPoint;
  }

  /** The byte that stands for a value. */
  int quantize(float value) {
    return (int) Math.max(0, Math.min(MAX_BYTE, Math.rint(value / scale) + zeroPoint));
  }
}
