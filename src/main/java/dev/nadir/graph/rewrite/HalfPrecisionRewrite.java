package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Makes a graph compute in 16-bit floats (FP16), for a back end that takes its types from the
 * graph. Inputs and outputs keep their types.
 *
 * <p>Convolutions and matrix products change, and so do the simple layers that follow them.
 * Whatever sums over many values, or can overflow, stays in FP32: a softmax, a normalisation, a
 * division.
 */
public final class HalfPrecisionRewrite {
  private static final float LARGEST_HALF = 65_504;
  private static final Set<String> PRODUCTS = Set.of("Conv", "ConvTranspose", "Gemm", "MatMul");

  /** Operators whose inputs all have one type. */
  private static final Set<String> ARITHMETIC =
      Set.of("Add", "Sub", "Mul", "Max", "Min", "Concat", "Clip", "PRelu");

  /** Operators whose first input holds the values. Any others give sizes or indices. */
  private static final Set<String> ON_FIRST_INPUT =
      Set.of(
          "Relu",
          "LeakyRelu",
          "Elu",
          "Sigmoid",
          "HardSigmoid",
          "HardSwish",
          "Tanh",
          "Erf",
          "MaxPool",
          "AveragePool",
          "Resize",
          "Upsample",
          "Transpose",
          "Reshape",
          "Flatten",
          "Squeeze",
          "Unsqueeze",
          "Slice",
          "Gather",
          "Identity");

  private final OnnxGraph graph;

  /** The name of each tensor's FP16 twin, if it has one. */
  private final Map<String, String> twins = new HashMap<>();

  /** The tensors that are computed in FP16, and not only cast to it. */
  private final Set<String> computedInHalf = new HashSet<>();

  private HalfPrecisionRewrite(OnnxGraph graph) {
    this.graph = graph;
  }

  /** The same model in FP16. */
  public static ModelProto apply(ModelProto onnx) {
    HalfPrecisionRewrite rewrite = new HalfPrecisionRewrite(new OnnxGraph(onnx));
    for (NodeProto node : rewrite.graph.nodes()) {
      if (rewrite.suitsHalf(node)) {
        rewrite.convert(node);
      }
    }
    return rewrite.graph.build();
  }

  private static List<String> valueInputs(NodeProto node) {
    return ON_FIRST_INPUT.contains(node.getOpType())
        ? List.of(node.getInput(0))
        : node.getInputList().stream().filter(name -> !name.isEmpty()).toList();
  }

  private boolean suitsHalf(NodeProto node) {
    String op = node.getOpType();
    if (node.getOutputCount() != 1
        || !(PRODUCTS.contains(op) || ARITHMETIC.contains(op) || ON_FIRST_INPUT.contains(op))) {
      return false;
    }
    List<TensorProto> constants =
        valueInputs(node).stream().flatMap(name -> graph.constant(name).stream()).toList();
    // A float weight, or an input in FP16, shows that the node's other inputs are floats too.
    boolean gains =
        (PRODUCTS.contains(op) && !constants.isEmpty())
            || valueInputs(node).stream().anyMatch(computedInHalf::contains);
    return gains && constants.stream().allMatch(HalfPrecisionRewrite::fitsHalf);
  }

  private static boolean fitsHalf(TensorProto constant) {
    if (!Tensors.hasType(constant, DataType.FLOAT)) {
      return false;
    }
    float[] values = Tensors.floatValues(constant);
    return IntStream.range(0, values.length).allMatch(i -> Math.abs(values[i]) <= LARGEST_HALF);
  }

  /**
   * The node writes a twin, and a cast of that takes the old name. So the nodes that stay in FP32
   * need no change, and a cast that none reads is dropped when the graph is built.
   */
  private void convert(NodeProto node) {
    List<NodeProto> steps = new ArrayList<>();
    NodeProto.Builder converted = node.toBuilder();
    int valueCount = ON_FIRST_INPUT.contains(node.getOpType()) ? 1 : node.getInputCount();
    for (int i = 0; i < valueCount; i++) {
      if (!node.getInput(i).isEmpty()) {
        converted.setInput(
            i, twins.computeIfAbsent(node.getInput(i), input -> makeTwin(input, steps)));
      }
    }
    String output = node.getOutput(0);
    String twin = graph.reserveName(output + "_half");
    twins.put(output, twin);
    computedInHalf.add(output);
    steps.add(converted.setName(twin).setOutput(0, twin).build());
    steps.add(cast(twin, output, DataType.FLOAT));
    graph.replaceNode(node, steps.toArray(NodeProto[]::new));
  }

  /** Stores a constant in FP16, or adds to {@code steps} the cast of a computed tensor. */
  private String makeTwin(String tensor, List<NodeProto> steps) {
    Optional<TensorProto> constant = graph.constant(tensor);
    if (constant.isPresent()) {
      return graph.addConstant(
          Tensors.ofHalves(
              tensor + "_half",
              Tensors.floatValues(constant.get()),
              Tensors.shape(constant.get())));
    }
    String twin = graph.reserveName(tensor + "_half");
    steps.add(cast(tensor, twin, DataType.FLOAT16));
    return twin;
  }

  private static NodeProto cast(String input, String output, DataType type) {
    return Nodes.create("Cast", output, List.of(input), Nodes.intAttribute("to", type.getNumber()));
  }
}
