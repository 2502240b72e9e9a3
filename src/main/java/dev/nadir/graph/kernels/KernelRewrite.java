package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Puts Nadir's own convolution kernels into any graph that has layers which they run faster.
 *
 * <p>Only the last node of each layer is replaced. The others stay until the graph is built, and
 * are dropped then unless something else reads them.
 */
public final class KernelRewrite {
  /** The name under which ONNX Runtime knows the operators. */
  private static final String DOMAIN = "dev.nadir";

  private KernelRewrite() {}

  /**
   * Rewrites the graph in place. Its INT8 layers must already have unsigned activations.
   *
   * @param form the name of the instruction set whose kernels are to run
   */
  public static void apply(OnnxGraph graph, String form) {
    Map<String, FusedLayer> layerByOutput = new HashMap<>();
    for (FusedLayer layer : worthReplacing(withResiduals(graph, findLayers(graph)))) {
      layerByOutput.put(layer.output(), layer);
    }
    ChannelsLastTensors tensors = new ChannelsLastTensors(graph);
    for (NodeProto node : graph.nodes()) {
      FusedLayer layer = node.getOutputCount() == 1 ? layerByOutput.get(node.getOutput(0)) : null;
      if (layer != null) {
        replace(graph, layer, tensors, form);
      }
    }
  }

  /** Whether a model has one of the operators, and so needs their library. */
  public static boolean isUsedBy(ModelProto model) {
    return model.getGraph().getNodeList().stream()
        .anyMatch(node -> node.getDomain().equals(DOMAIN));
  }

  private static List<FusedLayer> findLayers(OnnxGraph graph) {
    return graph.nodes().stream()
        .filter(node -> Nodes.isOp(node, "Conv") && node.getDomain().isEmpty())
        .flatMap(
            conv -> ByteLayer.match(graph, conv).or(() -> FloatLayer.match(graph, conv)).stream())
        .toList();
  }

  /** Where two layers meet in one Add, the earlier of them does the adding. */
  private static List<FusedLayer> withResiduals(OnnxGraph graph, List<FusedLayer> layers) {
    RelativeShapes shapes = new RelativeShapes(layers);
    Set<String> sums = new HashSet<>();
    List<FusedLayer> extended = new ArrayList<>();
    for (FusedLayer layer : layers) {
      FusedLayer longest =
          layer
              .withFollowingAdd(graph)
              .filter(longer -> shapes.areEqual(layer.output(), longer.residual().orElseThrow()))
              .filter(longer -> !sums.contains(longer.output()))
              .orElse(layer);
      sums.add(longest.output());
      extended.add(longest);
    }
    return extended;
  }

  /**
   * Winograd's method is the gain. Other layers run about as fast as in ONNX Runtime, so they are
   * taken only if they are linked to such a layer, which saves reordering the tensors between them.
   */
  private static List<FusedLayer> worthReplacing(List<FusedLayer> layers) {
    List<FusedLayer> taken = new ArrayList<>();
    List<FusedLayer> waiting = new ArrayList<>(layers);
    Set<String> takenTensors = new HashSet<>();
    for (int countBefore = -1; taken.size() > countBefore; ) {
      countBefore = taken.size();
      for (Iterator<FusedLayer> each = waiting.iterator(); each.hasNext(); ) {
        FusedLayer layer = each.next();
        List<String> tensors =
            Stream.concat(Stream.of(layer.input(), layer.output()), layer.residual().stream())
                .toList();
        if (layer.geometry().suitsWinograd() || tensors.stream().anyMatch(takenTensors::contains)) {
          each.remove();
          taken.add(layer);
          takenTensors.addAll(tensors);
        }
      }
    }
    return taken;
  }

  private static void replace(
      OnnxGraph graph, FusedLayer layer, ChannelsLastTensors tensors, String form) {
    NodeProto.Builder operator =
        Nodes.create(
                layer.operator(),
                graph.reserveName(layer.output() + "_channels_last"),
                List.of(tensors.twinOf(layer.input())),
                Nodes.textAttribute("form", form))
            .toBuilder()
            .setDomain(DOMAIN)
            .addAllInput(layer.constantsIn(graph))
            .addAllAttribute(layer.geometry().attributes())
            .addAllAttribute(layer.finishAttributes());
    layer.residual().map(tensors::twinOf).ifPresent(operator::addInput);
    tensors.setTwin(layer.output(), operator.getOutput(0));
    // ONNX Runtime cannot tell how many axes our operators give. Unless it is told, it takes a
    // later Shape node's result for empty, and refuses a Resize that is sized by it.
    DataType type = layer instanceof ByteLayer ? DataType.UINT8 : DataType.FLOAT;
    graph.declareInner(
        Tensors.declare(
            operator.getOutput(0), type, -1, -1, -1, layer.geometry().outputChannels()));
    List<NodeProto> nodes = tensors.takeNewNodes();
    nodes.add(operator.build());
    nodes.add(
        Nodes.create(
            "Transpose", layer.output(), List.of(operator.getOutput(0)), Nodes.toChannelsFirst()));
    graph.replaceNode(layer.lastNode(), nodes.toArray(NodeProto[]::new));
    graph.importDomain(DOMAIN);
  }
}
