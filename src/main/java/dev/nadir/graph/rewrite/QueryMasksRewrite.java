package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.OpsetUpgrade;
import dev.nadir.graph.onnx.Tensors;
import java.util.List;

/**
 * Turns the two outputs of a MaskFormer or a Mask2Former into class scores. Such a model answers
 * some <em>queries</em>, each with a class and a mask. A class's score at a pixel is the sum, over
 * the queries, of the probability of the class times that of the mask.
 */
public final class QueryMasksRewrite {
  private static final List<List<String>> OUTPUT_NAMES =
      List.of(
          List.of("class_queries_logits", "masks_queries_logits"),
          List.of("pred_logits", "pred_masks"));

  /** Keeps a pixel that no query covers from being divided by 0. */
  private static final float LEAST_SUM = 1e-12f;

  private final OnnxGraph graph;

  private QueryMasksRewrite(OnnxGraph graph) {
    this.graph = graph;
  }

  /** A model that gives each class's probability. Any other kind of model is returned as it is. */
  public static ModelProto apply(ModelProto model) {
    List<String> outputs =
        model.getGraph().getOutputList().stream().map(ValueInfoProto::getName).toList();
    for (List<String> names : OUTPUT_NAMES) {
      if (outputs.containsAll(names)) {
        QueryMasksRewrite rewrite = new QueryMasksRewrite(new OnnxGraph(OpsetUpgrade.apply(model)));
        rewrite.supplyPixelMask();
        rewrite.graph.setOutputs(
            List.of(
                Tensors.declare(
                    rewrite.combine(names.get(0), names.get(1)), DataType.FLOAT, -1, -1, -1, -1)));
        return rewrite.graph.build();
      }
    }
    return model;
  }

  /** Exporters add an input that marks padding. A tile has none, so that input becomes all ones. */
  private void supplyPixelMask() {
    if (graph.inputs().size() == 2 && graph.inputs().get(1).getName().equals("pixel_mask")) {
      ValueInfoProto image = graph.inputs().get(0);
      int type = graph.inputs().get(1).getType().getTensorType().getElemType();
      NodeProto shape = graph.newNode("Shape", List.of(image.getName()));
      NodeProto withoutBands = graph.newNode("Gather", List.of(shape.getOutput(0), longs(0, 2, 3)));
      NodeProto ones = graph.newNode("Expand", List.of(scalar(1), withoutBands.getOutput(0)));
      graph.prependNodes(
          List.of(
              shape,
              withoutBands,
              ones,
              Nodes.create(
                  "Cast",
                  "pixel_mask",
                  List.of(ones.getOutput(0)),
                  Nodes.intAttribute("to", type))));
      graph.setInput(image);
    }
  }

  private String combine(String classLogits, String maskLogits) {
    String classes =
        graph.appendNode("Softmax", List.of(asFloats(classLogits)), Nodes.intAttribute("axis", 2));
    // The last class means that a query found nothing.
    String realClasses = graph.appendNode("Slice", List.of(classes, longs(0), longs(-1), longs(2)));
    String byClass =
        graph.appendNode("Transpose", List.of(realClasses), Nodes.intsAttribute("perm", 0, 2, 1));
    String masks = graph.appendNode("Sigmoid", List.of(asFloats(maskLogits)));
    String sums =
        graph.appendNode(
            "MatMul",
            List.of(byClass, graph.appendNode("Reshape", List.of(masks, longs(0, 0, -1)))));
    String rowsAndColumns =
        graph.appendNode("Gather", List.of(graph.appendNode("Shape", List.of(masks)), longs(2, 3)));
    String shape =
        graph.appendNode(
            "Concat", List.of(longs(0, -1), rowsAndColumns), Nodes.intAttribute("axis", 0));
    String scores = graph.appendNode("Reshape", List.of(sums, shape));
    String total =
        graph.appendNode(
            "Add", List.of(graph.appendOverChannels("ReduceSum", scores), scalar(LEAST_SUM)));
    return graph.appendNode("Div", List.of(scores, total));
  }

  private String asFloats(String tensor) {
    return graph.appendNode(
        "Cast", List.of(tensor), Nodes.intAttribute("to", DataType.FLOAT.getNumber()));
  }

  private String longs(long... values) {
    return graph.addConstant(Tensors.ofLongs("indices", values));
  }

  private String scalar(float value) {
    return graph.addConstant(Tensors.ofFloats("number", new float[] {value}));
  }
}
