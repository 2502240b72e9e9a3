package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import java.util.List;
import java.util.Optional;

/**
 * Takes out the QuantizeLinear and DequantizeLinear nodes (Q/DQ) between a convolution and the Add
 * that reads it. TensorRT then runs the two as one kernel. It wants Q/DQ only on the Add's other
 * input, the residual.
 *
 * <p>The model's file keeps them, because ONNX Runtime runs a convolution in INT8 only if Q/DQ
 * follows it.
 */
public final class ResidualQdqRewrite {
  private ResidualQdqRewrite() {}

  /** Rewrites the graph in place. */
  public static void apply(OnnxGraph graph) {
    for (NodeProto add : graph.nodes()) {
      if (Nodes.isOp(add, "Add")
          && !add.getInput(0).equals(add.getInput(1))
          && add.getInputList().stream()
              .allMatch(input -> graph.producer(input, "DequantizeLinear").isPresent())) {
        // Only one convolution can take the Add into its kernel.
        for (int side = 0; side < 2; side++) {
          Optional<String> unrounded = convolutionOutputBehind(graph, add.getInput(side));
          if (unrounded.isPresent()) {
            graph.replaceNode(add, add.toBuilder().setInput(side, unrounded.get()).build());
            break;
          }
        }
      }
    }
  }

  /**
   * The convolution's output of which a tensor is the rounded form, if nothing else reads either.
   */
  private static Optional<String> convolutionOutputBehind(OnnxGraph graph, String rounded) {
    Optional<String> tensor = Optional.of(rounded);
    for (String op : List.of("DequantizeLinear", "QuantizeLinear")) {
      tensor =
          tensor
              .filter(name -> graph.consumers(name).size() == 1)
              .flatMap(name -> graph.producer(name, op))
              .map(node -> node.getInput(0));
    }
    return tensor.filter(
        name -> graph.consumers(name).size() == 1 && graph.producer(name, "Conv").isPresent());
  }
}
