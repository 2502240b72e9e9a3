package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.List;
import java.util.Optional;

/** The FP32 pattern: Conv, perhaps Add, and perhaps Relu or Clip. */
record FloatLayer(
    NodeProto conv, Geometry geometry, Optional<String> residual, Activation activation)
    implements FusedLayer {
  static Optional<FusedLayer> match(OnnxGraph graph, NodeProto conv) {
    String bias = Nodes.inputOrEmpty(conv, 2);
    // ONNX Runtime may run the second of these in INT8, and folds the third into the weights.
    if ((!bias.isEmpty() && graph.constant(bias).isEmpty())
        || graph.producer(conv.getInput(0), "DequantizeLinear").isPresent()
        || graph.onlyConsumer(conv.getOutput(0), "BatchNormalization").isPresent()) {
      return Optional.empty();
    }
    return graph
        .constant(Nodes.inputOrEmpty(conv, 1))
        .filter(kernel -> Tensors.hasType(kernel, DataType.FLOAT))
        .flatMap(kernel -> Geometry.readFrom(conv, kernel))
        .map(found -> new FloatLayer(conv, found, Optional.empty(), Activation.after(graph, conv)));
  }

  @Override
  public String input() {
    return conv.getInput(0);
  }

  @Override
  public NodeProto lastNode() {
    return activation.lastNode();
  }

  @Override
  public Optional<FusedLayer> withFollowingAdd(OnnxGraph graph) {
    return graph
        .onlyConsumer(conv.getOutput(0), "Add")
        .map(
            add ->
                new FloatLayer(
                    conv,
                    geometry,
                    Optional.of(FusedLayer.otherInput(add, conv.getOutput(0))),
                    Activation.after(graph, add)));
  }

  @Override
  public String operator() {
    return "FloatConvolution";
  }

  @Override
  public List<String> constantsIn(OnnxGraph graph) {
    String bias = Nodes.inputOrEmpty(conv, 2);
    if (bias.isEmpty()) {
      int channels = (int) geometry.outputChannels();
      bias = graph.addConstant(Tensors.ofFloats("bias", new float[channels], channels));
    }
    return List.of(conv.getInput(1), bias);
  }

  @Override
  public List<AttributeProto> finishAttributes() {
    return List.of(
        Nodes.floatAttribute("lowest", activation.lowest()),
        Nodes.floatAttribute("highest", activation.highest()));
  }
}
