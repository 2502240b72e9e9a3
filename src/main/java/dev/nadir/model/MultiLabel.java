package dev.nadir.model;

import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Tells whether a model is multi-label: whether each of its channels says by itself if a class is
 * there. A pixel where none does is then background, and not the least unlikely class.
 */
public final class MultiLabel {
  private static final Pattern BACKGROUND =
      Pattern.compile(
          "(?i)[\\W_]*(back.?ground|bg|ground|land|none|nothing|others?|void|clutter|ignore|unlabell?ed|unknown|no[nt]?["
              + " _-].*)[\\W_]*");

  /** Operators that may follow the last sigmoid. */
  private static final String[] FINAL_OPS = {
    "Cast",
    "Identity",
    "Transpose",
    "Reshape",
    "Resize",
    "Upsample",
    "QuantizeLinear",
    "DequantizeLinear"
  };

  private MultiLabel() {}

  /**
   * Unless its metadata says, a model is so if it ends in sigmoids, names no background, and names
   * its classes or its threshold.
   */
  public static boolean isTrueOf(Model model) {
    Metadata metadata = model.file().metadata();
    boolean isDescribed =
        metadata.threshold().isPresent() || !metadata.classNames(model.outputIndex()).isEmpty();
    return metadata.isMultiLabel().orElseGet(() -> isDescribed && mayBeTrueOf(model));
  }

  /**
   * Whether it ends in sigmoids, and neither it nor the user says that one of them is the
   * background.
   */
  public static boolean mayBeTrueOf(Model model) {
    Metadata metadata = model.file().metadata();
    return metadata.isMultiLabel().isEmpty()
        && metadata.classNames(model.outputIndex()).values().stream()
            .noneMatch(BACKGROUND.asMatchPredicate())
        && endsInSigmoid(new OnnxGraph(model.file().onnx()), model.outputIndex());
  }

  private static boolean endsInSigmoid(OnnxGraph graph, int outputIndex) {
    if (outputIndex >= graph.outputs().size()) {
      return false;
    }
    String tensor = graph.outputs().get(outputIndex).getName();
    // The nodes are in running order, so going backwards meets each producer in turn.
    List<NodeProto> nodes = graph.nodes();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      if (nodes.get(i).getOutputList().contains(tensor)) {
        if (!Nodes.isOp(nodes.get(i), FINAL_OPS)) {
          return Nodes.isOp(nodes.get(i), "Sigmoid");
        }
        tensor = Nodes.inputOrEmpty(nodes.get(i), 0);
      }
    }
    return false;
  }
}
