package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.Optional;

/**
 * The ReLU or the Clip that follows a node, as the limits that it sets.
 *
 * @param lastNode that ReLU or Clip; or the node itself, with no limits, if none follows
 */
record Activation(NodeProto lastNode, float lowest, float highest) {
  private static final float NO_LIMIT = Float.POSITIVE_INFINITY;

  static Activation after(OnnxGraph graph, NodeProto node) {
    Activation none = new Activation(node, -NO_LIMIT, NO_LIMIT);
    Optional<NodeProto> next = graph.onlyConsumer(node.getOutput(0), "Relu", "Clip");
    if (next.isEmpty()) {
      return none;
    }
    if (Nodes.isOp(next.get(), "Relu")) {
      return new Activation(next.get(), 0, NO_LIMIT);
    }
    float lowest = clipLimit(graph, next.get(), 1, "min", -NO_LIMIT);
    float highest = clipLimit(graph, next.get(), 2, "max", NO_LIMIT);
    return lowest <= highest ? new Activation(next.get(), lowest, highest) : none;
  }

  /** A limit is an input from opset 11 on, and an attribute before. NaN if it is computed. */
  private static float clipLimit(
      OnnxGraph graph, NodeProto clip, int input, String attribute, float fallback) {
    if (Nodes.inputOrEmpty(clip, input).isEmpty()) {
      return Nodes.findAttribute(clip, attribute).map(AttributeProto::getF).orElse(fallback);
    }
    return graph
        .constant(clip.getInput(input))
        .filter(limit -> Tensors.hasType(limit, DataType.FLOAT))
        .map(Tensors::floatValues)
        .filter(values -> values.length == 1)
        .map(values -> values[0])
        .orElse(Float.NaN);
  }

  String output() {
    return lastNode.getOutput(0);
  }
}
