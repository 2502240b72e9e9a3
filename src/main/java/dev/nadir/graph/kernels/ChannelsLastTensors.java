package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.rewrite.NearestUpsampleRewrite;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Nadir's operators keep a tensor pixel by pixel (NHWC), and ONNX keeps it channel by channel
 * (NCHW). This gives each of a graph's tensors a twin in the first order. Transposing is slow, so
 * where a decoder joins or enlarges tensors, their twins are joined or enlarged instead.
 */
final class ChannelsLastTensors {
  private final OnnxGraph graph;
  private final Map<String, String> twins = new HashMap<>();
  private final List<NodeProto> newNodes = new ArrayList<>();

  ChannelsLastTensors(OnnxGraph graph) {
    this.graph = graph;
  }

  void setTwin(String tensor, String twin) {
    twins.put(tensor, twin);
  }

  /** The name of a tensor's twin. Any nodes that make it wait in {@link #takeNewNodes}. */
  String twinOf(String tensor) {
    String twin = twins.get(tensor);
    if (twin == null) {
      twin =
          graph
              .producer(tensor)
              .flatMap(this::redoChannelsLast)
              .orElseGet(
                  () -> add(graph.newNode("Transpose", List.of(tensor), Nodes.toChannelsLast())));
      twins.put(tensor, twin);
    }
    return twin;
  }

  /** The nodes that were made since the last call, in order. The caller puts them in the graph. */
  List<NodeProto> takeNewNodes() {
    List<NodeProto> taken = new ArrayList<>(newNodes);
    newNodes.clear();
    return taken;
  }

  private Optional<String> redoChannelsLast(NodeProto node) {
    if (joinsChannels(node)) {
      return Optional.of(joinTwins(node.getInputList()));
    }
    if (NearestUpsampleRewrite.repeatsEachPixelTwice(graph, node)) {
      String small = twinOf(node.getInput(0));
      newNodes.addAll(NearestUpsampleRewrite.repeatEachPixelTwice(graph, small));
      return Optional.of(newNodes.get(newNodes.size() - 1).getOutput(0));
    }
    return Nodes.isOp(node, "QuantizeLinear")
        ? bytesJoinedBy(node).map(this::joinTwins)
        : Optional.empty();
  }

  private static boolean joinsChannels(NodeProto node) {
    return Nodes.isOp(node, "Concat") && Nodes.readInt(node, "axis", 0) == 1;
  }

  /** If a Concat comes before this node, and its bytes pass through unchanged: their tensors. */
  private Optional<List<String>> bytesJoinedBy(NodeProto quantize) {
    Optional<ByteTensor> joined = ByteTensor.madeBy(graph, quantize);
    Optional<NodeProto> concat =
        graph.producer(quantize.getInput(0)).filter(ChannelsLastTensors::joinsChannels);
    if (joined.isEmpty() || concat.isEmpty()) {
      return Optional.empty();
    }
    List<String> parts =
        concat.get().getInputList().stream()
            .flatMap(floats -> ByteTensor.behind(graph, floats).stream())
            .filter(joined.get()::hasUnitOf)
            .map(ByteTensor::name)
            .toList();
    return parts.size() == concat.get().getInputCount() ? Optional.of(parts) : Optional.empty();
  }

  private String joinTwins(List<String> parts) {
    List<String> partTwins = parts.stream().map(this::twinOf).toList();
    return add(graph.newNode("Concat", partTwins, Nodes.intAttribute("axis", 3)));
  }

  private String add(NodeProto node) {
    newNodes.add(node);
    return node.getOutput(0);
  }
}
