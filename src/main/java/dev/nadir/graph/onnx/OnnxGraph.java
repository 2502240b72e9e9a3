package dev.nadir.graph.onnx;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProtoOrBuilder;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * An editable copy of an ONNX model's graph. The nodes are kept in the order in which they run. A
 * tensor whose values are stored in the file counts as a constant, whether it is an initializer or
 * the output of a {@code Constant} node.
 *
 * <p>It is not thread-safe.
 */
public final class OnnxGraph {
  /** From this version of the file format on, a constant need not also be listed as an input. */
  private static final int MIN_IR_VERSION = 4;

  private final ModelProto original;
  private final List<NodeProto> nodes = new ArrayList<>();
  private final Map<String, TensorProto> constants = new LinkedHashMap<>();
  private final Set<String> usedNames = new HashSet<>();
  private final List<OperatorSetIdProto> opsets;
  private final List<ValueInfoProto> innerShapes = new ArrayList<>();
  private List<ValueInfoProto> inputs;
  private List<ValueInfoProto> outputs;

  /** Copies the graph of {@code model}. Edits do not change {@code model}. */
  public OnnxGraph(ModelProto model) {
    original = model;
    opsets = new ArrayList<>(model.getOpsetImportList());
    GraphProto graph = model.getGraph();
    graph.getInitializerList().forEach(tensor -> constants.put(tensor.getName(), tensor));
    for (NodeProto node : graph.getNodeList()) {
      usedNames.addAll(node.getOutputList());
      Optional<AttributeProto> value =
          Nodes.isOp(node, "Constant") ? Nodes.findAttribute(node, "value") : Optional.empty();
      if (value.isPresent() && node.getOutputCount() == 1) {
        constants.put(
            node.getOutput(0), value.get().getT().toBuilder().setName(node.getOutput(0)).build());
      } else {
        nodes.add(node);
      }
    }
    inputs =
        graph.getInputList().stream()
            .filter(input -> !constants.containsKey(input.getName()))
            .toList();
    outputs = graph.getOutputList();
    usedNames.addAll(constants.keySet());
    inputs.forEach(input -> usedNames.add(input.getName()));
  }

  /** The version of ONNX's standard operators that the model uses. */
  public int opset() {
    return (int)
        original.getOpsetImportList().stream()
            .filter(OnnxGraph::isStandardOpset)
            .mapToLong(OperatorSetIdProto::getVersion)
            .max()
            .orElse(0);
  }

  static boolean isStandardOpset(OperatorSetIdProtoOrBuilder opset) {
    return opset.getDomain().isEmpty() || opset.getDomain().equals("ai.onnx");
  }

  /** A copy of the list of nodes, so the graph may be edited while the list is looped over. */
  public List<NodeProto> nodes() {
    return List.copyOf(nodes);
  }

  /** A snapshot of the constants. */
  public List<TensorProto> constants() {
    return List.copyOf(constants.values());
  }

  /** The inputs that a caller must supply, which excludes constants. */
  public List<ValueInfoProto> inputs() {
    return inputs;
  }

  /** The tensors that the graph returns. */
  public List<ValueInfoProto> outputs() {
    return outputs;
  }

  /** Makes this the graph's only input. */
  public void setInput(ValueInfoProto input) {
    inputs = List.of(input);
  }

  /** Replaces the graph's outputs. */
  public void setOutputs(List<ValueInfoProto> newOutputs) {
    outputs = List.copyOf(newOutputs);
  }

  /** States the type and shape of an inner tensor, where the runtime cannot work them out. */
  public void declareInner(ValueInfoProto tensor) {
    innerShapes.add(tensor);
  }

  /** The constant of this name, if there is one. */
  public Optional<TensorProto> constant(String name) {
    return Optional.ofNullable(constants.get(name));
  }

  /** The node that computes a tensor. An input or a constant has none. */
  public Optional<NodeProto> producer(String tensor) {
    // Loading a model makes thousands of these searches, before Java has compiled any code. Plain
    // loops are several times as fast as streams then.
    for (NodeProto node : nodes) {
      for (int i = 0; i < node.getOutputCount(); i++) {
        if (tensor.equals(node.getOutput(i)) && !tensor.isEmpty()) {
          return Optional.of(node);
        }
      }
    }
    return Optional.empty();
  }

  /** The node that computes a tensor, if its operator is one of {@code ops}. */
  public Optional<NodeProto> producer(String tensor, String... ops) {
    return producer(tensor).filter(node -> Nodes.isOp(node, ops));
  }

  /** The nodes that read a tensor. */
  public List<NodeProto> consumers(String tensor) {
    List<NodeProto> readers = new ArrayList<>();
    for (NodeProto node : nodes) {
      for (int i = 0; i < node.getInputCount(); i++) {
        if (tensor.equals(node.getInput(i))) {
          readers.add(node);
          break;
        }
      }
    }
    return readers;
  }

  /** The node that reads a tensor, if it is the only one and its operator is one of {@code ops}. */
  public Optional<NodeProto> onlyConsumer(String tensor, String... ops) {
    List<NodeProto> readers = consumers(tensor);
    return readers.stream().filter(node -> readers.size() == 1 && Nodes.isOp(node, ops)).findAny();
  }

  /** The DequantizeLinear node that gives a tensor back after it was rounded to INT8, if it is. */
  public Optional<NodeProto> dequantized(String tensor) {
    return consumers(tensor).stream()
        .filter(node -> Nodes.isOp(node, "QuantizeLinear"))
        .flatMap(quantize -> consumers(quantize.getOutput(0)).stream())
        .filter(node -> Nodes.isOp(node, "DequantizeLinear"))
        .findFirst();
  }

  /** Lets the graph use version 1 of a set of operators that is not ONNX's own. */
  public void importDomain(String domain) {
    if (opsets.stream().noneMatch(opset -> opset.getDomain().equals(domain))) {
      opsets.add(OperatorSetIdProto.newBuilder().setDomain(domain).setVersion(1).build());
    }
  }

  /**
   * Reserves an unused tensor name: {@code hint}, or else {@code hint_2}, {@code hint_3} and so on.
   */
  public String reserveName(String hint) {
    String name = hint;
    for (int i = 2; !usedNames.add(name); i++) {
      name = hint + "_" + i;
    }
    return name;
  }

  /**
   * Adds a constant, and returns its name, which has a number appended if it was already in use.
   */
  public String addConstant(TensorProto tensor) {
    String name = reserveName(tensor.getName());
    constants.put(name, tensor.toBuilder().setName(name).build());
    return name;
  }

  /** Makes a node whose output has an unused name. The caller must still put it into the graph. */
  public NodeProto newNode(String op, List<String> inputNames, AttributeProto... attributes) {
    return Nodes.create(
        op, reserveName("nadir_" + op.toLowerCase(Locale.ROOT)), inputNames, attributes);
  }

  /** Adds a node at the end, and returns the name of its output. */
  public String appendNode(String op, List<String> inputNames, AttributeProto... attributes) {
    return appendNode(newNode(op, inputNames, attributes));
  }

  /** Adds a node that is already made at the end, and returns the name of its output. */
  public String appendNode(NodeProto node) {
    nodes.add(node);
    return node.getOutput(0);
  }

  /** Adds a ReduceMax or a ReduceSum over axis 1, which keeps that axis, and returns its output. */
  public String appendOverChannels(String op, String tensor) {
    // Their axes became an input in these versions, and were an attribute before.
    return opset() >= (op.equals("ReduceSum") ? 13 : 18)
        ? appendNode(op, List.of(tensor, addConstant(Tensors.ofLongs("channel_axis", 1))))
        : appendNode(op, List.of(tensor), Nodes.intsAttribute("axes", 1));
  }

  /** Adds nodes at the start. */
  public void prependNodes(List<NodeProto> firstNodes) {
    nodes.addAll(0, firstNodes);
  }

  /** Removes a node. The caller must give the nodes that read its output another producer. */
  public void removeNode(NodeProto node) {
    replaceNode(node);
  }

  /** Puts nodes where {@code old} was. */
  public void replaceNode(NodeProto old, NodeProto... replacements) {
    int index = nodes.indexOf(old);
    nodes.remove(index);
    nodes.addAll(index, List.of(replacements));
  }

  /** Makes every node that reads {@code oldTensor} read {@code newTensor} in its place. */
  public void redirectConsumers(String oldTensor, String newTensor) {
    for (int i = 0; i < nodes.size(); i++) {
      NodeProto node = nodes.get(i);
      if (node.getInputList().contains(oldTensor)) {
        List<String> redirected = new ArrayList<>(node.getInputList());
        Collections.replaceAll(redirected, oldTensor, newTensor);
        nodes.set(i, node.toBuilder().clearInput().addAllInput(redirected).build());
      }
    }
  }

  /**
   * The edited model. Nodes and constants that no output depends on are left out. So are the shapes
   * that the original declared for inner tensors, which an edit may have made wrong.
   */
  public ModelProto build() {
    Set<String> needed = new HashSet<>();
    outputs.forEach(output -> needed.add(output.getName()));
    Deque<NodeProto> neededNodes = new ArrayDeque<>();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      NodeProto node = nodes.get(i);
      if (node.getOutputList().stream()
          .anyMatch(output -> !output.isEmpty() && needed.contains(output))) {
        neededNodes.push(node);
        addInputsOf(node, needed);
      }
    }
    GraphProto.Builder graph =
        original.getGraph().toBuilder()
            .clearNode()
            .addAllNode(neededNodes)
            .clearValueInfo()
            .clearInput()
            .addAllInput(inputs)
            .clearOutput()
            .addAllOutput(outputs)
            .clearInitializer();
    constants.values().stream()
        .filter(tensor -> needed.contains(tensor.getName()))
        .forEach(graph::addInitializer);
    innerShapes.stream()
        .filter(tensor -> needed.contains(tensor.getName()))
        .forEach(graph::addValueInfo);
    return original.toBuilder()
        .setIrVersion(Math.max(MIN_IR_VERSION, original.getIrVersion()))
        .clearOpsetImport()
        .addAllOpsetImport(opsets)
        .setGraph(graph)
        .build();
  }

  /**
   * Adds the tensors that a node reads, including those that the subgraphs of an If or a Loop read.
   */
  private static void addInputsOf(NodeProto node, Set<String> needed) {
    needed.addAll(node.getInputList());
    for (AttributeProto attribute : node.getAttributeList()) {
      attribute.getG().getNodeList().forEach(inner -> addInputsOf(inner, needed));
      attribute.getG().getOutputList().forEach(output -> needed.add(output.getName()));
    }
  }
}
