package dev.nadir.teach.features;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.OutputRewrite;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.model.Model;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * Adds to a model's graph the two tensors that a head reads beside its inner layers. Both are
 * floats, channel by channel.
 */
public record AddedTensors(OnnxGraph graph, Model model) {
  /** The model's own scores, as logits: one channel for each class. */
  public static final String SCORES = "nadir_teach_scores";

  /**
   * The mean colour of each cell, as brightness, red less green, and green less blue; or the mean
   * of each band.
   */
  public static final String COLOR = "nadir_teach_color";

  /** Ground differs far less in hue than in brightness, so a head learns better from these. */
  private static final float[] FROM_RGB = {1, 1, 1, 1, -1, 0, 0, 1, -1};

  private static final int RGB = 3;

  /** Keeps the logarithm of a probability finite. */
  private static final float LEAST_PROBABILITY = 1e-4f;

  /** Adds both tensors. */
  public void add(OutputSpec output, int colorStride) {
    name(logits(output), SCORES);

    InputSpec input = model.inputSpec();
    String means =
        meansOfBytes(input, colorStride).orElseGet(() -> meansOfFloats(input, colorStride));
    if (input.channels() == RGB) {
      String weights = graph.addConstant(Tensors.ofFloats("from_rgb", FROM_RGB, RGB, RGB, 1, 1));
      means = graph.appendNode("Conv", List.of(means, weights));
    }
    name(means, COLOR);
  }

  private void name(String tensor, String name) {
    graph.appendNode(Nodes.create("Identity", graph.reserveName(name), List.of(tensor)));
  }

  private String logits(OutputSpec output) {
    String scores = OutputRewrite.appendPlanes(graph, output, /* tiles= */ -1);
    if (output.channels() > 1) {
      return output.isProbabilities() ? logarithm(scores) : scores;
    }
    // One channel becomes two. That of the background is the threshold, at every pixel.
    OptionalDouble stated = model.file().metadata().threshold();
    double threshold = stated.orElse(0);
    if (output.isProbabilities()) {
      double limit =
          Math.max(
              LEAST_PROBABILITY,
              Math.min(1 - LEAST_PROBABILITY, stated.orElse(ScoreKind.DEFAULT_THRESHOLD)));
      threshold = Math.log(limit / (1 - limit));
      String against = graph.appendNode("Sub", List.of(scalar(1), scores));
      scores = graph.appendNode("Sub", List.of(logarithm(scores), logarithm(against)));
    }
    String zeros = graph.appendNode("Mul", List.of(scores, scalar(0)));
    String background = graph.appendNode("Add", List.of(zeros, scalar((float) threshold)));
    return graph.appendNode("Concat", List.of(background, scores), Nodes.intAttribute("axis", 1));
  }

  private String logarithm(String probabilities) {
    return graph.appendNode(
        "Log", List.of(graph.appendNode("Max", List.of(probabilities, scalar(LEAST_PROBABILITY)))));
  }

  private String scalar(float value) {
    return graph.addConstant(Tensors.ofFloats("number", new float[] {value}));
  }

  private String asFloats(String tensor) {
    return graph.appendNode(
        "Cast", List.of(tensor), Nodes.intAttribute("to", DataType.FLOAT.getNumber()));
  }

  private String meansOfFloats(InputSpec input, int stride) {
    String image = asFloats(input.name());
    if (input.channelsLast()) {
      image = graph.appendNode("Transpose", List.of(image), Nodes.toChannelsFirst());
    }
    return graph.appendNode("AveragePool", List.of(image), cells(stride));
  }

  private static AttributeProto[] cells(int stride) {
    return new AttributeProto[] {
      Nodes.intsAttribute("kernel_shape", stride, stride),
      Nodes.intsAttribute("strides", stride, stride)
    };
  }

  /** In an INT8 model the means are an INT8 convolution, so that the image never becomes floats. */
  private Optional<String> meansOfBytes(InputSpec input, int stride) {
    Optional<NodeProto> dequantize =
        graph
            .dequantized(input.name())
            .filter(node -> !input.channelsLast() && input.channels() == RGB);
    if (dequantize.isEmpty()) {
      return Optional.empty();
    }
    int area = stride * stride;
    int[] weights = new int[RGB * RGB * area];
    for (int channel = 0; channel < RGB; channel++) {
      int first = (RGB + 1) * channel * area;
      Arrays.fill(weights, first, first + area, UnsignedQdqRewrite.MAX_SAFE_WEIGHT);
    }
    float scale = 1f / UnsignedQdqRewrite.MAX_SAFE_WEIGHT / area;
    NodeProto kernel =
        new Quantization(DataType.INT8, new float[] {scale, scale, scale}, new int[RGB], 0)
            .newDequantizeNode(graph, "cell_means", weights, RGB, RGB, stride, stride);
    String means =
        graph.appendNode(
            "Conv",
            List.of(dequantize.get().getOutput(0), graph.appendNode(kernel)),
            cells(stride));
    if (model.normalisation().isNeverNegative()) {
      // This changes no value. It tells the CPU that the means need no sign, and so may use its
      // bit.
      means = graph.appendNode("Relu", List.of(means));
    }
    List<String> operands =
        dequantize.get().getInputList().subList(1, dequantize.get().getInputCount());
    return Optional.of(Quantization.appendRounding(graph, means, operands));
  }
}
