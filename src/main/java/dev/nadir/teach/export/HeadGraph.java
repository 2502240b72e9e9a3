package dev.nadir.teach.export;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.teach.features.FeatureLayer;
import dev.nadir.teach.fit.Head;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Writes a {@link Head} as ONNX. Each layer gets a 1 x 1 convolution to the classes, at its own
 * size. The results are brought to one size and added, which costs far less than enlarging the
 * layers would.
 */
final class HeadGraph {
  private static final int MAX_INT8 = 127;

  /**
   * In INT8 a layer's share of the scores has room for this many times the largest that was seen.
   */
  private static final float HEADROOM = 1.25f;

  private static final float LEAST_SCALE = 1e-6f;

  private final OnnxGraph graph;
  private final Head head;
  private final List<float[]> pixels;
  private final int classes;

  /** The biases, less what the INT8 convolutions have taken over. */
  private final float[] biases;

  private HeadGraph(ModelProto backbone, Head head, List<float[]> pixels) {
    this.graph = new OnnxGraph(backbone);
    this.head = head;
    this.pixels = pixels;
    classes = head.biases().length;
    biases = head.biases().clone();
  }

  /**
   * The backbone with this head as its only output. Any earlier head is dropped.
   *
   * @param pixels typical features, which set the scales for the layers that are in INT8
   */
  static ModelProto join(
      ModelProto backbone, List<FeatureLayer> layers, Head head, List<float[]> pixels) {
    return new HeadGraph(backbone, head, pixels).build(layers);
  }

  private ModelProto build(List<FeatureLayer> layers) {
    FeatureLayer scores = layers.get(0);
    String sum = floatShare(scores, 0);
    for (int index = 1, first = scores.channels();
        index < layers.size();
        first += layers.get(index++).channels()) {
      FeatureLayer layer = layers.get(index);
      Optional<NodeProto> bytes = graph.dequantized(layer.tensor());
      String share =
          bytes.isPresent()
              ? int8Share(bytes.get().getOutput(0), layer, first)
              : floatShare(layer, first);
      if (layer.stride() != scores.stride()) {
        share =
            graph.appendNode(
                "Resize",
                List.of(share, "", "", graph.appendNode("Shape", List.of(sum))),
                bilinear());
      }
      sum = graph.appendNode("Add", List.of(sum, share));
    }
    sum =
        graph.appendNode(
            "Add",
            List.of(
                sum, graph.addConstant(Tensors.ofFloats("head_biases", biases, 1, classes, 1, 1))));
    if (scores.stride() > 1) {
      float[] factors = {1, 1, scores.stride(), scores.stride()};
      sum =
          graph.appendNode(
              "Resize",
              List.of(sum, "", graph.addConstant(Tensors.ofFloats("scales", factors, 4))),
              bilinear());
    }
    long[] input = Tensors.shape(graph.inputs().get(0));
    int rowAxis = input[1] != 3 && input[3] == 3 ? 1 : 2;
    graph.setOutputs(
        List.of(
            Tensors.declare(
                sum, DataType.FLOAT, input[0], classes, input[rowAxis], input[rowAxis + 1])));
    return graph.build();
  }

  private static AttributeProto[] bilinear() {
    return new AttributeProto[] {
      Nodes.textAttribute("mode", "linear"),
      Nodes.textAttribute("coordinate_transformation_mode", "half_pixel")
    };
  }

  /** {@code first} is the place of the layer's first channel among a pixel's features. */
  private String floatShare(FeatureLayer layer, int first) {
    float[] kernel = new float[classes * layer.channels()];
    for (int id = 0; id < classes; id++) {
      System.arraycopy(head.weights()[id], first, kernel, id * layer.channels(), layer.channels());
    }
    String floats =
        graph.appendNode(
            "Cast", List.of(layer.tensor()), Nodes.intAttribute("to", DataType.FLOAT.getNumber()));
    return graph.appendNode(
        "Conv",
        List.of(
            floats,
            graph.addConstant(Tensors.ofFloats("head", kernel, classes, layer.channels(), 1, 1))));
  }

  /**
   * A convolution whose result is rounded to bytes. Its bias centres that result on 0, so that the
   * bytes are well used, and the error of the rounded weights has a mean of 0 too.
   */
  private String int8Share(String input, FeatureLayer layer, int first) {
    int[] kernel = new int[classes * layer.channels()];
    float[] scales = new float[classes];
    float[] centring = new float[classes];
    float largestShare = 0;
    for (int id = 0; id < classes; id++) {
      float[] exact = Arrays.copyOfRange(head.weights()[id], first, first + layer.channels());
      float[] rounded = new float[exact.length];
      scales[id] =
          Math.max(LEAST_SCALE, largestMagnitude(exact) / UnsignedQdqRewrite.MAX_SAFE_WEIGHT);
      for (int channel = 0; channel < exact.length; channel++) {
        kernel[id * exact.length + channel] = Math.round(exact[channel] / scales[id]);
        rounded[channel] = kernel[id * exact.length + channel] * scales[id];
      }
      float[] shares = sharesOf(rounded, first);
      centring[id] = -mean(shares);
      biases[id] += mean(sharesOf(exact, first));
      for (float share : shares) {
        largestShare = Math.max(largestShare, Math.abs(share + centring[id]));
      }
    }
    NodeProto weights =
        new Quantization(DataType.INT8, scales, new int[classes], 0)
            .newDequantizeNode(graph, "head", kernel, classes, layer.channels(), 1, 1);
    String bias = graph.addConstant(Tensors.ofFloats("head_centring", centring, classes));
    String share = graph.appendNode("Conv", List.of(input, graph.appendNode(weights), bias));
    Quantization unit =
        Quantization.perTensor(
            DataType.INT8, Math.max(LEAST_SCALE, HEADROOM * largestShare / MAX_INT8), 0);
    return Quantization.appendRounding(graph, share, unit.addOperandsTo(graph));
  }

  /** What some weights give for each of the typical pixels. */
  private float[] sharesOf(float[] weights, int first) {
    float[] shares = new float[pixels.size()];
    for (int pixel = 0; pixel < shares.length; pixel++) {
      float[] features = pixels.get(pixel);
      for (int channel = 0; channel < weights.length; channel++) {
        shares[pixel] += weights[channel] * features[first + channel];
      }
    }
    return shares;
  }

  private static float mean(float[] values) {
    double sum = 0;
    for (float value : values) {
      sum += value;
    }
    return (float) (sum / values.length);
  }

  private static float largestMagnitude(float[] values) {
    float largest = 0;
    for (float value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }
}
