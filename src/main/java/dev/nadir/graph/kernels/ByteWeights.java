package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import java.util.Arrays;
import java.util.Optional;

/**
 * The constants of an INT8 convolution. Both arrays have a value for each output channel.
 *
 * @param kernel signed bytes
 * @param sumScales what one unit of a channel's sum of products is worth
 * @param biases in that unit
 */
record ByteWeights(TensorProto kernel, float[] sumScales, int[] biases) {
  /** Whole numbers that a DequantizeLinear node multiplies by a scale for each output channel. */
  private record Scaled(TensorProto integers, float[] scales) {
    static Optional<Scaled> behind(OnnxGraph graph, String floats, DataType type) {
      Optional<NodeProto> dequantize = graph.producer(floats, "DequantizeLinear");
      Optional<Quantization> unit = dequantize.flatMap(node -> Quantization.readFrom(graph, node));
      Optional<TensorProto> integers =
          dequantize
              .flatMap(node -> graph.constant(node.getInput(0)))
              .filter(tensor -> Tensors.hasType(tensor, type) && tensor.getDimsCount() > 0);
      if (unit.isEmpty()
          || integers.isEmpty()
          || Arrays.stream(unit.get().zeroPoints()).anyMatch(zeroPoint -> zeroPoint != 0)) {
        return Optional.empty();
      }
      float[] scales = new float[(int) integers.get().getDims(0)];
      if (unit.get().isPerTensor()) {
        Arrays.fill(scales, unit.get().scales()[0]);
        return Optional.of(new Scaled(integers.get(), scales));
      }
      return unit.filter(found -> found.axis() == 0 && found.scales().length == scales.length)
          .map(found -> new Scaled(integers.get(), found.scales()));
    }
  }

  /** Gives nothing unless the kernel is stored as signed bytes, and any bias as int32. */
  static Optional<ByteWeights> readFrom(OnnxGraph graph, NodeProto conv, float inputScale) {
    Optional<Scaled> kernel = Scaled.behind(graph, Nodes.inputOrEmpty(conv, 1), DataType.INT8);
    if (kernel.isEmpty()) {
      return Optional.empty();
    }
    float[] sumScales = kernel.get().scales.clone();
    for (int channel = 0; channel < sumScales.length; channel++) {
      sumScales[channel] *= inputScale;
    }
    Optional<int[]> biases =
        Nodes.inputOrEmpty(conv, 2).isEmpty()
            ? Optional.of(new int[sumScales.length])
            : Scaled.behind(graph, conv.getInput(2), DataType.INT32)
                .filter(bias -> bias.scales.length == sumScales.length)
                .map(bias -> inUnitOfSums(bias, sumScales));
    return biases.map(found -> new ByteWeights(kernel.get().integers, sumScales, found));
  }

  /** A bias nearly always has that unit already, and is then unchanged. */
  private static int[] inUnitOfSums(Scaled bias, float[] sumScales) {
    int[] stored = Tensors.intValues(bias.integers);
    int[] biases = new int[sumScales.length];
    Arrays.setAll(biases, i -> (int) Math.rint((double) stored[i] * bias.scales[i] / sumScales[i]));
    return biases;
  }
}
