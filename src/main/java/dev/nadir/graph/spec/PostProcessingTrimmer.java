package dev.nadir.graph.spec;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Walks back from a model's output, past the final steps that Nadir does itself: an argmax, a
 * softmax, a change of axis order, and one bilinear upsample by a whole factor.
 *
 * <p>For example, a graph that ends in {@code Conv, Resize, Softmax, ArgMax} is read at the output
 * of the {@code Conv}. The graph itself is not changed here.
 */
final class PostProcessingTrimmer {
  /** Operators that change only a tensor's type or shape. */
  private static final String[] RESHAPING_OPS = {
    "Cast", "Squeeze", "Unsqueeze", "Reshape", "Identity", "Transpose"
  };

  private static final String[] POST_PROCESSING_OPS = {
    "Softmax", "LogSoftmax", "ArgMax", "TopK", "Resize", "Upsample"
  };

  private final OnnxGraph graph;
  private final Map<String, ObservedTensor> observed;
  private final BatchShape tile;

  /**
   * {@code observed} holds, by name, the tensors of a trial run on {@code tile}. It may be empty.
   */
  PostProcessingTrimmer(OnnxGraph graph, Map<String, ObservedTensor> observed, BatchShape tile) {
    this.graph = graph;
    this.observed = observed;
    this.tile = tile;
  }

  /** The names of {@code output} and of each earlier tensor that {@link #trim} might stop at. */
  static List<String> possibleEnds(OnnxGraph graph, String output) {
    List<String> tensors = new ArrayList<>(List.of(output));
    Optional<NodeProto> node = graph.producer(output);
    while (node.isPresent()
        && node.get().getInputCount() > 0
        && (Nodes.isOp(node.get(), RESHAPING_OPS) || Nodes.isOp(node.get(), POST_PROCESSING_OPS))
        && !tensors.contains(node.get().getInput(0))) {
      tensors.add(node.get().getInput(0));
      node = graph.producer(node.get().getInput(0));
    }
    return tensors;
  }

  /**
   * The earliest tensor that can be read in place of {@code declared}, which may be that one
   * itself.
   */
  OutputSpec trim(OutputSpec declared) {
    OutputSpec spec = declared.channels() == 1 ? beforeArgMax(declared) : declared;
    if (spec.axes().isEmpty() || spec.isLabels() || spec.isFlattened()) {
      return spec;
    }
    boolean upsampleTrimmed = false;
    Optional<NodeProto> producer = graph.producer(spec.tensorName());
    while (producer.isPresent()) {
      NodeProto node = producer.get();
      Optional<OutputSpec> earlier = beforeReordering(spec, node);
      // Nadir upsamples once, and before its softmax. So neither can be trimmed from before an
      // upsample.
      if (earlier.isEmpty() && !upsampleTrimmed) {
        earlier =
            Nodes.isOp(node, "Resize") ? beforeUpsample(spec, node) : beforeSoftmax(spec, node);
      }
      if (earlier.isEmpty()) {
        break;
      }
      upsampleTrimmed |= Nodes.isOp(node, "Resize");
      spec = earlier.get();
      producer = graph.producer(spec.tensorName());
    }
    return spec;
  }

  /**
   * The scores that an output was chosen from, if an argmax over channels chose it. If the choice
   * was resized, the output is marked as class ids, whatever its type.
   */
  private OutputSpec beforeArgMax(OutputSpec declared) {
    String tensor = declared.tensorName();
    String lastWholeIds = tensor;
    Optional<NodeProto> step = graph.producer(tensor);
    while (step.isPresent()
        && (Nodes.isOp(step.get(), RESHAPING_OPS) || Nodes.isOp(step.get(), "Resize", "Upsample"))
        && observed.containsKey(step.get().getInput(0))) {
      tensor = step.get().getInput(0);
      // Interpolating between ids 1 and 3 would make up class 2.
      boolean interpolates =
          !Nodes.isOp(step.get(), RESHAPING_OPS) && !Nodes.isNearestResize(step.get());
      lastWholeIds = interpolates ? tensor : lastWholeIds;
      step = graph.producer(tensor);
    }
    String choice = tensor;
    // TopK's first output holds the best scores, and its second their indices.
    NodeProto argMax =
        step.filter(
                node ->
                    Nodes.isOp(node, "ArgMax")
                        || (Nodes.isOp(node, "TopK") && !node.getOutput(0).equals(choice)))
            .orElse(null);
    if (argMax == null) {
      return declared;
    }
    long axis = Nodes.readInt(argMax, "axis", Nodes.isOp(argMax, "TopK") ? -1 : 0);
    OutputSpec classIds = specOf(lastWholeIds).orElse(declared).asLabels();
    return specOf(argMax.getInput(0))
        .filter(
            scores -> scores.isChannelAxis(axis) && scores.geometry().equals(declared.geometry()))
        .orElse(classIds);
  }

  private Optional<OutputSpec> specOf(String tensor) {
    return Optional.ofNullable(observed.get(tensor))
        .flatMap(found -> OutputSpec.fromShape(tensor, found, tile));
  }

  /** The input of {@code node}, if the node only copies it or reorders its axes. */
  private static Optional<OutputSpec> beforeReordering(OutputSpec spec, NodeProto node) {
    List<Integer> axes = spec.axes();
    Optional<AttributeProto> permutation = Nodes.findAttribute(node, "perm");
    if (Nodes.isOp(node, "Transpose") && permutation.isPresent()) {
      axes = axes.stream().map(axis -> (int) permutation.get().getInts(axis)).toList();
    } else if (!Nodes.isOp(node, "Identity")) {
      return Optional.empty();
    }
    return Optional.of(
        new OutputSpec(
            Nodes.inputOrEmpty(node, 0),
            axes,
            spec.channels(),
            spec.geometry(),
            false,
            spec.isProbabilities()));
  }

  /** The input of {@code node}, if the node is a softmax over the classes. */
  private Optional<OutputSpec> beforeSoftmax(OutputSpec spec, NodeProto node) {
    int defaultAxis = graph.opset() < 13 ? 1 : -1;
    if (!Nodes.isOp(node, "Softmax", "LogSoftmax")
        || spec.channels() <= 1
        || !spec.isChannelAxis(Nodes.readInt(node, "axis", defaultAxis))) {
      return Optional.empty();
    }
    return Optional.of(
        new OutputSpec(
            Nodes.inputOrEmpty(node, 0),
            spec.axes(),
            spec.channels(),
            spec.geometry(),
            false,
            false));
  }

  /**
   * The input of {@code resize}, if it is enlarged to the tile's size just as Nadir would enlarge
   * it.
   */
  private Optional<OutputSpec> beforeUpsample(OutputSpec spec, NodeProto resize) {
    int factor = isHalfPixelBilinear(resize) ? wholeFactor(resize, spec.axes()) : 0;
    if (factor <= 1
        || spec.geometry().width() != tile.width()
        || spec.geometry().height() != tile.height()) {
      return Optional.empty();
    }
    OutputGeometry coarse =
        new OutputGeometry(
            tile.width() / factor,
            tile.height() / factor,
            factor,
            /* marginPx= */ 0,
            /* needsResize= */ false);
    return Optional.of(
        new OutputSpec(
            Nodes.inputOrEmpty(resize, 0),
            spec.axes(),
            spec.channels(),
            coarse,
            false,
            spec.isProbabilities()));
  }

  /**
   * "Half pixel" means that the pixels' centres are aligned, and not their corners. Opset 11
   * introduced it.
   */
  private boolean isHalfPixelBilinear(NodeProto resize) {
    String coordinates = Nodes.readText(resize, "coordinate_transformation_mode", "half_pixel");
    return graph.opset() >= 11
        && Nodes.readText(resize, "mode", "nearest").equals("linear")
        && (coordinates.equals("half_pixel") || coordinates.equals("pytorch_half_pixel"));
  }

  /**
   * The whole factor by which {@code resize} enlarges both rows and columns, or 0 if there is none.
   */
  private int wholeFactor(NodeProto resize, List<Integer> axes) {
    float[] scales =
        graph
            .constant(Nodes.inputOrEmpty(resize, 2))
            .map(Tensors::floatValues)
            .orElse(new float[0]);
    ObservedTensor input = observed.get(resize.getInput(0));
    ObservedTensor output = observed.get(resize.getOutput(0));
    if (scales.length != 4 && input != null && output != null) {
      // The node is given a size in place of scales, so they are taken from the trial run.
      scales = new float[4];
      for (int axis = 0; axis < 4; axis++) {
        scales[axis] = (float) output.shape()[axis] / input.shape()[axis];
      }
    }
    if (scales.length != 4) {
      return 0;
    }
    float channelScale = scales[axes.get(1)];
    float rowScale = scales[axes.get(2)];
    float columnScale = scales[axes.get(3)];
    int factor = Math.round(rowScale);
    return channelScale == 1 && rowScale == factor && columnScale == rowScale ? factor : 0;
  }
}
