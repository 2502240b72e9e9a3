package dev.nadir.teach.features;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.engine.TestPattern;
import dev.nadir.engine.onnxruntime.TensorInspector;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Chooses the inner layers of any model that a head learns best from. A network first shrinks the
 * image, in its encoder, and then enlarges it again, in its decoder. The encoder knows textures,
 * and the decoder knows things. The very last layers know little but the model's own classes.
 */
final class LayerChoice {
  private static final int FINE_STRIDE = 8;
  private static final int COARSE_STRIDE = 16;
  private static final int MAX_STRIDE = 64;
  private static final int MIN_CHANNELS = 8;
  private static final int MAX_CHANNELS = 2400;

  private LayerChoice() {}

  /** Up to four layers; none if the model has no convolution that reads a map of the tile. */
  static List<FeatureLayer> of(Model model, ModelFile file, BatchShape tile, int threads) {
    List<FeatureLayer> layers = measureCandidates(model, file, tile, threads);
    int deepest = 0;
    for (int i = 0; i < layers.size(); i++) {
      deepest = layers.get(i).stride() >= layers.get(deepest).stride() ? i : deepest;
    }
    int split = Math.min(layers.size(), deepest + 1);
    Set<FeatureLayer> chosen = new LinkedHashSet<>();
    nearest(layers.subList(0, split), FINE_STRIDE, /* last= */ true).ifPresent(chosen::add);
    nearest(layers, COARSE_STRIDE, /* last= */ true).ifPresent(chosen::add);
    nearest(layers.subList(split, layers.size()), FINE_STRIDE, /* last= */ false)
        .ifPresent(chosen::add);
    // A pretrained backbone under a small head shows as one layer that is far wider than the rest.
    int widestChosen = chosen.stream().mapToInt(FeatureLayer::channels).max().orElse(0);
    layers.stream()
        .filter(layer -> layer.stride() <= COARSE_STRIDE && layer.channels() > 2 * widestChosen)
        .reduce((earlier, later) -> later.channels() >= earlier.channels() ? later : earlier)
        .ifPresent(chosen::add);
    return List.copyOf(chosen);
  }

  /** The first or the last of the layers whose stride is nearest to this one. */
  private static Optional<FeatureLayer> nearest(
      List<FeatureLayer> layers, int stride, boolean last) {
    Comparator<FeatureLayer> byDistance =
        Comparator.comparingDouble(layer -> Math.abs(Math.log((double) layer.stride() / stride)));
    return layers.stream()
        .reduce(
            (earlier, later) ->
                byDistance.compare(later, earlier) < (last ? 1 : 0) ? later : earlier);
  }

  /** A trial run gives the shapes. The result is in the order in which the layers run. */
  private static List<FeatureLayer> measureCandidates(
      Model model, ModelFile file, BatchShape tile, int threads) {
    OnnxGraph graph = new OnnxGraph(file.onnx());
    Set<String> candidates = new HashSet<>();
    graph.nodes().stream()
        .filter(node -> Nodes.isOp(node, "Conv", "ConvTranspose"))
        .forEach(conv -> addSources(graph, conv.getInput(0), candidates));
    Map<String, String> tensorByShape = new LinkedHashMap<>();
    for (NodeProto node : graph.nodes()) {
      for (String tensor : node.getOutputList()) {
        if (candidates.contains(tensor)) {
          String shape = graph.appendNode("Shape", List.of(tensor));
          tensorByShape.put(
              graph.appendNode(
                  "Cast", List.of(shape), Nodes.intAttribute("to", DataType.FLOAT.getNumber())),
              tensor);
        }
      }
    }
    List<FeatureLayer> layers = new ArrayList<>();
    if (tensorByShape.isEmpty()) {
      return layers;
    }
    List<String> shapes = List.copyOf(tensorByShape.keySet());
    graph.setOutputs(
        shapes.stream().map(name -> Tensors.declare(name, DataType.FLOAT, -1)).toList());
    try (TensorInspector inspector =
        new TensorInspector(
            model, ModelFile.of(file.source(), graph.build()), tile, shapes, threads)) {
      inspector.run(
          TestPattern.tileFor(model, tile.width(), tile.height()),
          (name, rank, shape) ->
              asLayer(tensorByShape.getOrDefault(name, name), shape.orElseThrow(), tile)
                  .ifPresent(layers::add));
    }
    return layers;
  }

  /** Where a decoder enlarges or joins layers, those layers are taken, as they are smaller. */
  private static void addSources(OnnxGraph graph, String tensor, Set<String> candidates) {
    Optional<NodeProto> enlargement = graph.producer(tensor, "Resize", "Upsample");
    Optional<NodeProto> join =
        graph
            .producer(tensor, "Concat")
            .filter(
                concat ->
                    concat.getInputList().stream()
                        .anyMatch(
                            input -> graph.producer(input, "Resize", "Upsample").isPresent()));
    if (enlargement.isPresent()) {
      addSources(graph, enlargement.get().getInput(0), candidates);
    } else if (join.isPresent()) {
      join.get().getInputList().forEach(input -> addSources(graph, input, candidates));
    } else {
      candidates.add(tensor);
    }
  }

  private static Optional<FeatureLayer> asLayer(String tensor, FloatBuffer shape, BatchShape tile) {
    if (shape.remaining() != 4 || shape.get(0) != 1 || shape.get(3) < 1) {
      return Optional.empty();
    }
    int channels = (int) shape.get(1);
    int rows = (int) shape.get(2);
    int columns = (int) shape.get(3);
    int stride = tile.width() / columns;
    boolean isMapOfTile =
        stride <= MAX_STRIDE && columns * stride == tile.width() && rows * stride == tile.height();
    return Optional.of(new FeatureLayer(tensor, stride, channels))
        .filter(layer -> isMapOfTile && channels >= MIN_CHANNELS && channels <= MAX_CHANNELS);
  }
}
