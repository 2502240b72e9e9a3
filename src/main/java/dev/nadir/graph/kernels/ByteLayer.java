package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.List;
import java.util.Optional;

/**
 * The INT8 pattern, in which DQ is DequantizeLinear and Q is QuantizeLinear. It is {@code DQ Conv
 * Q}, or with a residual {@code DQ Conv Q DQ Add Q}. A Relu or a Clip may stand before the last Q.
 *
 * @param own the convolution's own result. With no residual it is also the layer's output.
 */
record ByteLayer(
    Geometry geometry,
    ByteTensor source,
    ByteWeights weights,
    ByteTensor own,
    Optional<ByteTensor> added,
    Rounding rounding)
    implements FusedLayer {
  /** The nodes that turn a result into bytes. */
  record Rounding(Activation activation, NodeProto quantize, ByteTensor bytes) {
    static Optional<Rounding> after(OnnxGraph graph, NodeProto node) {
      Activation activation = Activation.after(graph, node);
      return graph
          .onlyConsumer(activation.output(), "QuantizeLinear")
          .flatMap(
              quantize ->
                  ByteTensor.madeBy(graph, quantize)
                      .map(bytes -> new Rounding(activation, quantize, bytes)));
    }
  }

  static Optional<FusedLayer> match(OnnxGraph graph, NodeProto conv) {
    Optional<ByteTensor> source = ByteTensor.behind(graph, conv.getInput(0));
    Optional<ByteWeights> weights =
        source.flatMap(bytes -> ByteWeights.readFrom(graph, conv, bytes.scale()));
    Optional<Geometry> geometry = weights.flatMap(found -> Geometry.readFrom(conv, found.kernel()));
    if (geometry.isEmpty()) {
      return Optional.empty();
    }
    return Rounding.after(graph, conv)
        .map(
            rounding ->
                new ByteLayer(
                    geometry.get(),
                    source.get(),
                    weights.get(),
                    rounding.bytes,
                    Optional.empty(),
                    rounding));
  }

  @Override
  public String input() {
    return source.name();
  }

  @Override
  public Optional<String> residual() {
    return added.map(ByteTensor::name);
  }

  @Override
  public NodeProto lastNode() {
    return rounding.quantize;
  }

  @Override
  public Optional<FusedLayer> withFollowingAdd(OnnxGraph graph) {
    // The operator has no activation before the residual is added.
    boolean hasActivation = !Nodes.isOp(rounding.activation.lastNode(), "Conv");
    Optional<String> ownFloats =
        graph
            .onlyConsumer(own.name(), "DequantizeLinear")
            .map(dequantize -> dequantize.getOutput(0))
            .filter(floats -> ByteTensor.behind(graph, floats).equals(Optional.of(own)));
    Optional<NodeProto> add = ownFloats.flatMap(floats -> graph.onlyConsumer(floats, "Add"));
    if (hasActivation || add.isEmpty()) {
      return Optional.empty();
    }
    Optional<ByteTensor> other =
        ByteTensor.behind(graph, FusedLayer.otherInput(add.get(), ownFloats.get()));
    return Rounding.after(graph, add.get())
        .filter(last -> other.isPresent())
        .map(last -> new ByteLayer(geometry, source, weights, own, other, last));
  }

  @Override
  public String operator() {
    return "ByteConvolution";
  }

  @Override
  public List<String> constantsIn(OnnxGraph graph) {
    float[] scales = weights.sumScales().clone();
    for (int channel = 0; channel < scales.length; channel++) {
      scales[channel] /= own.scale();
    }
    return List.of(
        weights.kernel().getName(),
        graph.addConstant(
            Tensors.ofIntegers("bias", DataType.INT32, weights.biases(), scales.length)),
        graph.addConstant(Tensors.ofFloats("scales", scales, scales.length)));
  }

  /** With no residual, the operator ignores the last four. */
  @Override
  public List<AttributeProto> finishAttributes() {
    ByteTensor output = rounding.bytes;
    ByteTensor other = added.orElse(own);
    float ownRatio = own.scale() / output.scale();
    float otherRatio = other.scale() / output.scale();
    float offset =
        output.zeroPoint() - Math.fma(ownRatio, own.zeroPoint(), otherRatio * other.zeroPoint());
    return List.of(
        Nodes.floatAttribute("lowest", output.quantize(rounding.activation.lowest())),
        Nodes.floatAttribute("highest", output.quantize(rounding.activation.highest())),
        Nodes.intAttribute("input_zero_point", source.zeroPoint()),
        Nodes.intAttribute("output_zero_point", output.zeroPoint()),
        Nodes.intAttribute("own_zero_point", own.zeroPoint()),
        Nodes.floatAttribute("own_ratio", ownRatio),
        Nodes.floatAttribute("residual_ratio", otherRatio),
        Nodes.floatAttribute("offset", offset));
  }
}
