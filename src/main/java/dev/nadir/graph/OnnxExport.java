package dev.nadir.graph;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.Parameter.Role;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Writes a network and its weights as plain ONNX, with batch normalisation folded into the
 * convolutions.
 */
public final class OnnxExport {
  /** The side of the input that an exported file declares. */
  public static final int DECLARED_SIDE_PX = 512;

  private static final int OPSET = 17;
  private static final int IR_VERSION = 8;

  private final Weights weights;
  private final GraphProto.Builder graph = GraphProto.newBuilder();
  private final Map<Layer, String> names = new HashMap<>();

  private OnnxExport(Weights weights) {
    this.weights = weights;
  }

  /** A model from {@code image} to {@code scores}. No node depends on the image's size. */
  public static ModelProto of(Network network, Weights weights) {
    OnnxExport export = new OnnxExport(weights);
    for (Layer layer : network.layers()) {
      export.names.put(layer, export.emit(layer));
    }
    GraphProto.Builder graph = export.graph.setName(network.name());
    graph.getNodeBuilder(graph.getNodeCount() - 1).setOutput(0, "scores");
    graph.addInput(
        Tensors.declare("image", DataType.FLOAT, 1, 3, DECLARED_SIDE_PX, DECLARED_SIDE_PX));
    graph.addOutput(
        Tensors.declare(
            "scores",
            DataType.FLOAT,
            1,
            network.scores().channels(),
            DECLARED_SIDE_PX,
            DECLARED_SIDE_PX));
    return ModelProto.newBuilder()
        .setIrVersion(IR_VERSION)
        .setProducerName("Nadir")
        .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain("").setVersion(OPSET))
        .setGraph(graph)
        .build();
  }

  private String emit(Layer layer) {
    List<String> inputs =
        layer.inputs().stream().map(input -> requireNonNull(names.get(input))).toList();
    Op op = layer.op();
    if (op instanceof Op.Image) {
      return "image";
    } else if (op instanceof Op.Conv conv) {
      return conv(layer, conv, inputs.get(0));
    } else if (op instanceof Op.Relu) {
      return node("Relu", inputs);
    } else if (op instanceof Op.Add) {
      return node("Add", inputs);
    } else if (op instanceof Op.Concat) {
      return node("Concat", inputs, Nodes.integer("axis", 1));
    } else if (op instanceof Op.FirstChannels) {
      return node("Slice", List.of(inputs.get(0), longs(0), longs(layer.channels()), longs(1)));
    } else if (op instanceof Op.Upsample upsample) {
      return upsample(upsample, inputs.get(0));
    } else if (op instanceof Op.DoubleNormalise) {
      return doubleNormalise(inputs.get(0));
    }
    throw new IllegalArgumentException("no ONNX form for " + op);
  }

  private String conv(Layer layer, Op.Conv conv, String input) {
    float[] kernel = weights.get(Role.KERNEL.of(conv)).clone();
    float[] bias =
        conv.finish() == Op.Finish.NONE
            ? new float[layer.channels()]
            : weights.get(Role.BIAS.of(conv)).clone();
    if (conv.finish().normalises()) {
      int perChannel = kernel.length / bias.length;
      for (int channel = 0; channel < bias.length; channel++) {
        double gain =
            weights.get(Role.SCALE.of(conv))[channel]
                / Math.sqrt(weights.get(Role.VARIANCE.of(conv))[channel] + Parameter.NORM_EPSILON);
        bias[channel] = (float) (bias[channel] - gain * weights.get(Role.MEAN.of(conv))[channel]);
        for (int i = channel * perChannel; i < (channel + 1) * perChannel; i++) {
          kernel[i] = (float) (kernel[i] * gain);
        }
      }
    }
    graph.addInitializer(
        Tensors.ofFloats(Role.KERNEL.of(conv), kernel, Parameter.of(layer).get(0).shape()));
    graph.addInitializer(Tensors.ofFloats(Role.BIAS.of(conv), bias, bias.length));
    int pad = conv.kernel() / 2;
    graph.addNode(
        Nodes.of(
            "Conv",
            conv.name(),
            List.of(input, Role.KERNEL.of(conv), Role.BIAS.of(conv)),
            Nodes.integers("kernel_shape", conv.kernel(), conv.kernel()),
            Nodes.integers("strides", conv.stride(), conv.stride()),
            Nodes.integers("pads", pad, pad, pad, pad)));
    return conv.name();
  }

  private String upsample(Op.Upsample upsample, String input) {
    String scales = "scales_" + graph.getInitializerCount();
    graph.addInitializer(
        Tensors.ofFloats(scales, new float[] {1, 1, upsample.factor(), upsample.factor()}, 4));
    List<String> inputs = List.of(input, "", scales);
    return upsample.bilinear()
        ? node(
            "Resize",
            inputs,
            Nodes.text("mode", "linear"),
            Nodes.text("coordinate_transformation_mode", "half_pixel"))
        : node(
            "Resize",
            inputs,
            Nodes.text("mode", "nearest"),
            Nodes.text("coordinate_transformation_mode", "asymmetric"),
            Nodes.text("nearest_mode", "floor"));
  }

  /**
   * L1 normalisation of a softmax is a second softmax, of its logarithm, and a constant factor
   * cancels in it. So a mean can stand for the sum over pixels, and no value grows with the tile or
   * underflows in FP16.
   */
  private String doubleNormalise(String input) {
    AttributeProto pixels = Nodes.integers("axes", 2, 3);
    String shifted = node("Sub", List.of(input, node("ReduceMax", List.of(input), pixels)));
    String mean = node("ReduceMean", List.of(node("Exp", List.of(shifted))), pixels);
    String logShare = node("Sub", List.of(shifted, node("Log", List.of(mean))));
    return node("Softmax", List.of(logShare), Nodes.integer("axis", 1));
  }

  private String longs(long... values) {
    String name = "indices_" + graph.getInitializerCount();
    graph.addInitializer(Tensors.ofLongs(name, values));
    return name;
  }

  private String node(String op, List<String> inputs, AttributeProto... attributes) {
    String output = op.toLowerCase(Locale.ROOT) + "_" + graph.getNodeCount();
    graph.addNode(Nodes.of(op, output, inputs, attributes));
    return output;
  }
}
