package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Speeds up a nearest-neighbour upsample by two that stands between INT8 layers. The result is the
 * same to the bit.
 *
 * <p>ONNX Runtime keeps such tensors pixel by pixel (NHWC), and its Resize copies them one byte at
 * a time. Concatenating each pixel with itself, and then each row with itself, gives the same bytes
 * by copying whole blocks.
 */
public final class NearestUpsampleRewrite {
  /** The position of the scale factors among a Resize node's inputs, counted from 0. */
  private static final int SCALES_INPUT = 2;

  private NearestUpsampleRewrite() {}

  /** Rewrites every such upsample of the graph in place. */
  public static void apply(OnnxGraph graph) {
    for (NodeProto resize : graph.nodes()) {
      if (!repeatsEachPixelTwice(graph, resize)) {
        continue;
      }
      Optional<NodeProto> dequantize = graph.producer(resize.getInput(0), "DequantizeLinear");
      List<NodeProto> readers = graph.consumers(resize.getOutput(0));
      if (dequantize.isPresent()
          && readers.size() == 1
          && Nodes.isOp(readers.get(0), "QuantizeLinear")
          && haveSameUint8Quantization(graph, dequantize.get(), readers.get(0))) {
        rewrite(graph, dequantize.get().getInput(0), readers.get(0));
      }
    }
  }

  /**
   * Whether a node is a Resize that doubles the width and the height, and rounds coordinates so
   * that each pixel becomes a 2 x 2 block.
   */
  public static boolean repeatsEachPixelTwice(OnnxGraph graph, NodeProto resize) {
    String rounding =
        Nodes.readText(resize, "coordinate_transformation_mode", "half_pixel")
            + " "
            + Nodes.readText(resize, "nearest_mode", "round_prefer_floor");
    return Nodes.isNearestResize(resize)
        && rounding.matches("asymmetric floor|half_pixel round.*")
        && Nodes.findAttribute(resize, "axes").isEmpty()
        && graph
            .constant(Nodes.inputOrEmpty(resize, SCALES_INPUT))
            .filter(scales -> Arrays.equals(Tensors.floatValues(scales), new float[] {1, 1, 2, 2}))
            .isPresent();
  }

  private static boolean haveSameUint8Quantization(
      OnnxGraph graph, NodeProto one, NodeProto other) {
    List<Quantization> both =
        Stream.of(one, other)
            .flatMap(node -> Quantization.readFrom(graph, node).stream())
            .filter(found -> found.type() == DataType.UINT8 && found.isPerTensor())
            .toList();
    return both.size() == 2
        && Arrays.equals(both.get(0).scales(), both.get(1).scales())
        && Arrays.equals(both.get(0).zeroPoints(), both.get(1).zeroPoints());
  }

  /**
   * Replaces {@code quantize}. The old Resize then has no reader, and is dropped when the graph is
   * built.
   */
  private static void rewrite(OnnxGraph graph, String quantizedInput, NodeProto quantize) {
    NodeProto channelsLast =
        graph.newNode("Transpose", List.of(quantizedInput), Nodes.toChannelsLast());
    List<NodeProto> nodes = new ArrayList<>(List.of(channelsLast));
    nodes.addAll(repeatEachPixelTwice(graph, channelsLast.getOutput(0)));
    String enlarged = nodes.get(nodes.size() - 1).getOutput(0);
    nodes.add(
        Nodes.create(
            "Transpose", quantize.getOutput(0), List.of(enlarged), Nodes.toChannelsFirst()));
    graph.replaceNode(quantize, nodes.toArray(NodeProto[]::new));
  }

  /** Nodes that enlarge an NHWC tensor. The caller must still put them into the graph. */
  public static List<NodeProto> repeatEachPixelTwice(OnnxGraph graph, String tensor) {
    // In NHWC, axis 3 holds the channels of one pixel, and axis 2 the pixels of one row.
    NodeProto pixelsRepeated =
        graph.newNode("Concat", List.of(tensor, tensor), Nodes.intAttribute("axis", 3));
    NodeProto rowsRepeated =
        graph.newNode(
            "Concat",
            List.of(pixelsRepeated.getOutput(0), pixelsRepeated.getOutput(0)),
            Nodes.intAttribute("axis", 2));
    NodeProto size = graph.newNode("Shape", List.of(tensor));
    NodeProto doubledSize =
        graph.newNode(
            "Mul",
            List.of(size.getOutput(0), graph.addConstant(Tensors.ofLongs("twice", 1, 2, 2, 1))));
    NodeProto reshaped =
        graph.newNode("Reshape", List.of(rowsRepeated.getOutput(0), doubledSize.getOutput(0)));
    return List.of(pixelsRepeated, rowsRepeated, size, doubledSize, reshaped);
  }
}
