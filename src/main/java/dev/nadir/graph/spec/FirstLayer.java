package dev.nadir.graph.spec;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What a graph's first convolution shows about its input, where the file does not declare it. */
public final class FirstLayer {
  /** Operators that exporters put before it, and that keep the number of channels. */
  private static final String[] PREPARING_OPS = {
    "Cast",
    "Identity",
    "Sub",
    "Div",
    "Mul",
    "Add",
    "Clip",
    "Transpose",
    "Pad",
    "QuantizeLinear",
    "DequantizeLinear",
    "AveragePool",
    "MaxPool",
    "BatchNormalization"
  };

  private static final int MAX_PREPARING_STEPS = 16;

  private FirstLayer() {}

  /** How many channels it reads, if the graph starts with a convolution. */
  static Optional<Integer> channels(OnnxGraph graph) {
    return lastOf(path(graph))
        .flatMap(
            conv ->
                kernelOf(graph, conv)
                    .map(kernel -> (int) (kernel.getDims(1) * Nodes.readInt(conv, "group", 1))));
  }

  /** Whether the input's axes are reordered on the way to it, as in a graph from TensorFlow. */
  static boolean followsTranspose(OnnxGraph graph) {
    return path(graph).stream().filter(node -> Nodes.isOp(node, "Transpose")).count() == 1;
  }

  /**
   * The side of the patches that a transformer cuts its input into, if that is not a power of two,
   * and so does not divide the usual tiles. Otherwise 1.
   */
  public static int oddPatchPx(OnnxGraph graph) {
    return lastOf(path(graph))
        .flatMap(conv -> Nodes.findAttribute(conv, "strides"))
        .filter(strides -> strides.getIntsCount() > 0)
        .map(strides -> (int) strides.getInts(0))
        .filter(
            stride ->
                stride > 0 && stride <= OutputGeometry.MAX_STRIDE && Integer.bitCount(stride) > 1)
        .orElse(1);
  }

  /** The nodes from the input up to the convolution; none if something else comes first. */
  private static List<NodeProto> path(OnnxGraph graph) {
    List<NodeProto> path = new ArrayList<>();
    String tensor = graph.inputs().get(0).getName();
    while (path.size() < MAX_PREPARING_STEPS) {
      Optional<NodeProto> next =
          graph.consumers(tensor).stream()
              .filter(node -> Nodes.isOp(node, "Conv") || Nodes.isOp(node, PREPARING_OPS))
              .findFirst();
      if (next.isEmpty()) {
        break;
      }
      path.add(next.get());
      if (Nodes.isOp(next.get(), "Conv")) {
        return path;
      }
      tensor = next.get().getOutput(0);
    }
    return List.of();
  }

  private static Optional<NodeProto> lastOf(List<NodeProto> path) {
    return path.stream().reduce((earlier, later) -> later);
  }

  private static Optional<TensorProto> kernelOf(OnnxGraph graph, NodeProto conv) {
    String name = Nodes.inputOrEmpty(conv, 1);
    return graph
        .constant(
            graph.producer(name, "DequantizeLinear").map(node -> node.getInput(0)).orElse(name))
        .filter(kernel -> kernel.getDimsCount() == 4);
  }
}
