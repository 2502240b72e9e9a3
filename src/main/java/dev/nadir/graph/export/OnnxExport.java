package dev.nadir.graph.export;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Op;
import dev.nadir.graph.builder.Parameter;
import dev.nadir.graph.builder.Parameter.Role;
import dev.nadir.graph.builder.Weights;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.Tensors;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Writes a network and its weights as an ONNX graph of standard operators. Batch normalisation is
 * merged into the convolution before it, and layers that only training needs are left out.
 */
public final class OnnxExport {
  /**
   * The width and height of the input that an exported file declares. It is rounded down for a
   * network that does not take this size.
   */
  public static final int DECLARED_SIDE_PX = 512;

  private static final int OPSET = 17;
  private static final int IR_VERSION = 8;

  private final Weights weights;
  private final GraphWriter writer = new GraphWriter();
  private final Map<Layer, String> tensorNames = new HashMap<>();

  private OnnxExport(Weights weights) {
    this.weights = weights;
  }

  /**
   * A model with the input {@code image} and the output {@code scores}, and no metadata. It
   * declares one input size, for tools that need one, but no node depends on that size.
   */
  public static ModelProto toOnnx(Network network, Weights weights) {
    OnnxExport export = new OnnxExport(weights);
    for (Layer layer : network.inferenceLayers()) {
      export.tensorNames.put(layer, export.write(layer));
    }
    GraphProto.Builder graph = export.writer.graph.setName(network.name());
    graph.getNodeBuilder(graph.getNodeCount() - 1).setOutput(0, "scores");
    int sidePx = DECLARED_SIDE_PX / network.sizeMultiple() * network.sizeMultiple();
    graph.addInput(Tensors.declare("image", DataType.FLOAT, 1, network.bands(), sidePx, sidePx));
    graph.addOutput(
        Tensors.declare("scores", DataType.FLOAT, 1, network.scores().channels(), sidePx, sidePx));
    return ModelProto.newBuilder()
        .setIrVersion(IR_VERSION)
        .setProducerName("Nadir")
        .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain("").setVersion(OPSET))
        .setGraph(graph)
        .build();
  }

  /** Writes one layer, whose inputs are already written, and returns the name of its output. */
  private String write(Layer layer) {
    List<String> inputs =
        layer.inputs().stream().map(input -> requireNonNull(tensorNames.get(input))).toList();
    Op op = layer.op();
    if (op instanceof Op.Input) {
      return "image";
    } else if (op instanceof Op.Conv conv) {
      return conv(layer, conv, inputs.get(0));
    } else if (op instanceof Op.Transformer transformerOp) {
      return new TransformerExport(writer, weights).write(layer, transformerOp, inputs);
    } else if (op instanceof Op.ChannelDropout) {
      return inputs.get(0);
    } else if (op instanceof Op.Relu) {
      return writer.node("Relu", inputs);
    } else if (op instanceof Op.Sigmoid) {
      return writer.node("Sigmoid", inputs);
    } else if (op instanceof Op.Add) {
      return writer.node("Add", inputs);
    } else if (op instanceof Op.Multiply) {
      return writer.node("Mul", inputs);
    } else if (op instanceof Op.LearnedGain gain) {
      String name = Role.GAIN.nameIn(gain.name());
      return writer.node(
          "Mul", inputs.get(0), writer.constant(Tensors.ofFloats(name, weights.get(name), 1)));
    } else if (op instanceof Op.Concat) {
      return writer.node("Concat", inputs, Nodes.intAttribute("axis", 1));
    } else if (op instanceof Op.FirstChannels) {
      return writer.node(
          "Slice", inputs.get(0), writer.longs(0), writer.longs(layer.channels()), writer.longs(1));
    } else if (op instanceof Op.MaxPool) {
      return writer.node(
          "MaxPool",
          inputs,
          Nodes.intsAttribute("kernel_shape", 3, 3),
          Nodes.intsAttribute("strides", 2, 2),
          Nodes.intsAttribute("pads", 1, 1, 1, 1));
    } else if (op instanceof Op.Upsample upsample) {
      float[] scales = {1, 1, upsample.factor(), upsample.factor()};
      return resize(List.of(inputs.get(0), "", writer.floats(scales, 4)), upsample.bilinear());
    } else if (op instanceof Op.ResizeLike) {
      String sizes =
          writer.node(
              "Concat",
              List.of(
                  writer.axisLengths(inputs.get(0), 0, 2), writer.axisLengths(inputs.get(1), 2, 4)),
              Nodes.intAttribute("axis", 0));
      return resize(List.of(inputs.get(0), "", "", sizes), /* bilinear= */ true);
    }
    return new AttentionExport(writer).write(op, inputs);
  }

  private String conv(Layer layer, Op.Conv conv, String input) {
    float[] kernel = weights.get(Role.KERNEL.nameIn(conv)).clone();
    float[] bias =
        conv.afterConv() == Op.AfterConv.NONE
            ? new float[layer.channels()]
            : weights.get(Role.BIAS.nameIn(conv)).clone();
    if (conv.afterConv().isBatchNorm()) {
      mergeBatchNorm(conv, kernel, bias);
    }
    writer.constant(
        Tensors.ofFloats(
            Role.KERNEL.nameIn(conv), kernel, Parameter.ownedBy(layer).get(0).shape()));
    writer.constant(Tensors.ofFloats(Role.BIAS.nameIn(conv), bias, bias.length));
    Op.Kernel window = conv.kernel();
    writer.graph.addNode(
        Nodes.create(
            "Conv",
            conv.name(),
            List.of(input, Role.KERNEL.nameIn(conv), Role.BIAS.nameIn(conv)),
            Nodes.intsAttribute("kernel_shape", window.rows(), window.columns()),
            Nodes.intsAttribute("strides", conv.stride(), conv.stride()),
            Nodes.intsAttribute("dilations", window.dilation(), window.dilation()),
            Nodes.intAttribute("group", window.depthwise() ? layer.channels() : 1),
            Nodes.intsAttribute(
                "pads",
                window.padRows(),
                window.padColumns(),
                window.padRows(),
                window.padColumns())));
    return conv.name();
  }

  /**
   * Changes {@code kernel} and {@code bias} so that the convolution also does its batch
   * normalisation.
   */
  private void mergeBatchNorm(Op.Conv conv, float[] kernel, float[] bias) {
    float[] scale = weights.get(Role.SCALE.nameIn(conv));
    float[] mean = weights.get(Role.MEAN.nameIn(conv));
    float[] variance = weights.get(Role.VARIANCE.nameIn(conv));
    int weightsPerChannel = kernel.length / bias.length;
    for (int channel = 0; channel < bias.length; channel++) {
      double gain = scale[channel] / Math.sqrt(variance[channel] + Parameter.NORM_EPSILON);
      bias[channel] = (float) (bias[channel] - gain * mean[channel]);
      for (int i = channel * weightsPerChannel; i < (channel + 1) * weightsPerChannel; i++) {
        kernel[i] = (float) (kernel[i] * gain);
      }
    }
  }

  private String resize(List<String> inputs, boolean bilinear) {
    return bilinear
        ? writer.node(
            "Resize",
            inputs,
            Nodes.textAttribute("mode", "linear"),
            Nodes.textAttribute("coordinate_transformation_mode", "half_pixel"))
        : writer.node(
            "Resize",
            inputs,
            Nodes.textAttribute("mode", "nearest"),
            Nodes.textAttribute("coordinate_transformation_mode", "asymmetric"),
            Nodes.textAttribute("nearest_mode", "floor"));
  }
}
