package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.OutputGeometry;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Makes a graph end at the tensor that its {@link OutputSpec} names, and converts that tensor to
 * what the pipeline takes: a plane of floats for each class, or one plane of class ids.
 */
public final class OutputRewrite {

  private final OnnxGraph graph;
  private final BatchShape batch;

  /** The tensor that the next new node reads. */
  private String lastOutput;

  private OutputRewrite(OnnxGraph graph, BatchShape batch, String scores) {
    this.graph = graph;
    this.batch = batch;
    this.lastOutput = scores;
  }

  /**
   * Rewrites the graph in place, and returns the layout of its new output.
   *
   * @param threshold for a model with one channel, the threshold in its metadata
   * @param asMask whether the graph should also upsample the scores and choose each pixel's class.
   *     Those steps are left out if the graph's opset (its version of ONNX's operators) is too old.
   *     The returned layout then still describes scores.
   */
  public static TileOutputLayout apply(
      OnnxGraph graph,
      OutputSpec spec,
      BatchShape batch,
      OptionalDouble threshold,
      boolean asMask) {
    OutputRewrite rewrite = new OutputRewrite(graph, batch, spec.tensorName());
    // The stride is the number of pixels for each score, along each axis. The margin is the
    // border of a tile for which the model gives no output.
    int stride = spec.geometry().stride();
    int marginPx = spec.geometry().marginPx();
    ScoreKind kind = spec.isProbabilities() ? ScoreKind.PROBABILITIES : ScoreKind.LOGITS;
    TileOutputLayout layout = new TileOutputLayout(kind, spec.channels(), stride, marginPx);
    rewrite.lastOutput = appendPlanes(graph, spec, batch.tiles());
    if (spec.geometry().needsResize()) {
      rewrite.resizeToTile(spec.geometry(), spec.isLabels());
    }
    if (spec.isLabels()) {
      rewrite.cast(DataType.UINT8);
      layout = new TileOutputLayout(ScoreKind.LABELS, 1, stride, marginPx);
    } else if (spec.isMultiLabel()) {
      rewrite.addNoClassChannel(
          spec.isProbabilities(), threshold.orElse(ScoreKind.DEFAULT_THRESHOLD));
      layout = new TileOutputLayout(ScoreKind.PROBABILITIES, spec.channels() + 1, stride, marginPx);
    } else if (spec.channels() == 1) {
      rewrite.addThresholdChannel(spec.isProbabilities(), threshold);
      layout = new TileOutputLayout(ScoreKind.THRESHOLDED, 2, stride, marginPx);
    }
    // Before opset 11, Resize cannot interpolate in the way that Nadir does.
    if (asMask && !spec.isLabels() && (stride == 1 || graph.opset() >= 11)) {
      rewrite.chooseBestClass(stride);
      layout = new TileOutputLayout(ScoreKind.LABELS, 1, 1, marginPx);
    }
    rewrite.declareOutput(layout);
    return layout;
  }

  /**
   * Appends nodes that give a spec's tensor as floats of the shape [tiles, channels, rows,
   * columns], and returns their output. {@code tiles} may be -1, for any number.
   */
  public static String appendPlanes(OnnxGraph graph, OutputSpec spec, int tiles) {
    String planes =
        graph.appendNode(
            "Cast",
            List.of(spec.tensorName()),
            Nodes.intAttribute("to", DataType.FLOAT.getNumber()));
    List<Integer> axes = spec.axes().isEmpty() ? OutputSpec.NCHW : spec.axes();
    if (spec.axes().isEmpty() || spec.isFlattened()) {
      long[] lengths = {tiles, spec.channels(), spec.geometry().height(), spec.geometry().width()};
      long[] shape =
          IntStream.range(0, lengths.length)
              .mapToLong(axis -> lengths[axes.indexOf(axis)])
              .toArray();
      planes =
          graph.appendNode(
              "Reshape", List.of(planes, graph.addConstant(Tensors.ofLongs("shape", shape))));
    }
    long[] order = axes.stream().mapToLong(Integer::longValue).toArray();
    return axes.equals(OutputSpec.NCHW)
        ? planes
        : graph.appendNode("Transpose", List.of(planes), Nodes.intsAttribute("perm", order));
  }

  /**
   * Puts a channel for "no class" before those of a multi-label model. The odds are scaled so that
   * the threshold becomes one half. One less the highest of them then wins just where none reaches
   * it.
   */
  private void addNoClassChannel(boolean isProbabilities, double threshold) {
    if (!isProbabilities) {
      addNode("Sigmoid", List.of());
    }
    String one = thresholdConstant(1);
    String against = graph.appendNode("Sub", List.of(one, lastOutput));
    String weightAgainst =
        graph.appendNode("Mul", List.of(against, thresholdConstant((float) threshold)));
    String weightFor =
        graph.appendNode("Mul", List.of(lastOutput, thresholdConstant((float) (1 - threshold))));
    String scaled =
        graph.appendNode(
            "Div", List.of(weightFor, graph.appendNode("Add", List.of(weightFor, weightAgainst))));
    String noClass =
        graph.appendNode("Sub", List.of(one, graph.appendOverChannels("ReduceMax", scaled)));
    lastOutput =
        graph.appendNode("Concat", List.of(noClass, scaled), Nodes.intAttribute("axis", 1));
  }

  private void declareOutput(TileOutputLayout layout) {
    DataType type = layout.kind() == ScoreKind.LABELS ? DataType.UINT8 : DataType.FLOAT;
    int rows = layout.valuesAlong(batch.height());
    int columns = layout.valuesAlong(batch.width());
    graph.setOutputs(
        List.of(
            Tensors.declare(lastOutput, type, batch.tiles(), layout.channels(), rows, columns)));
  }

  /**
   * Turns one channel into the scores of two classes. Class 0 gets the threshold as its score at
   * every pixel, so class 1 wins where the model's output is above it. A tie goes to class 0.
   */
  private void addThresholdChannel(boolean isProbabilities, OptionalDouble modelThreshold) {
    if (!isProbabilities && modelThreshold.isEmpty()) {
      addNode("Sigmoid", List.of());
    }
    String zeros = graph.appendNode("Mul", List.of(lastOutput, thresholdConstant(0)));
    String thresholdPlane =
        graph.appendNode(
            "Add",
            List.of(
                zeros,
                thresholdConstant((float) modelThreshold.orElse(ScoreKind.DEFAULT_THRESHOLD))));
    lastOutput =
        graph.appendNode(
            "Concat", List.of(thresholdPlane, lastOutput), Nodes.intAttribute("axis", 1));
  }

  /**
   * Upsamples the scores to the tile's size, and gives each pixel the id of its best class.
   *
   * @param stride the number of pixels for each score, along each axis
   */
  private void chooseBestClass(int stride) {
    if (stride > 1) {
      // Before opset 13, Resize needs its region of interest, even if that is empty.
      String region =
          graph.opset() < 13 ? graph.addConstant(Tensors.ofFloats("region", new float[0], 0)) : "";
      addNode(
          "Resize",
          List.of(
              region,
              graph.addConstant(Tensors.ofFloats("scales", new float[] {1, 1, stride, stride}, 4))),
          Nodes.textAttribute("mode", "linear"),
          Nodes.textAttribute("coordinate_transformation_mode", "half_pixel"));
    }
    addNode("ArgMax", List.of(), Nodes.intAttribute("axis", 1), Nodes.intAttribute("keepdims", 1));
    // ArgMax gives int64, and TensorRT can cast to uint8 only from a float.
    cast(DataType.FLOAT);
    cast(DataType.UINT8);
  }

  /** Resizes by two matrix products, because the Resize operator differs from opset to opset. */
  private void resizeToTile(OutputGeometry geometry, boolean nearest) {
    addNode("MatMul", List.of(interpolationMatrix(geometry.width(), batch.width(), nearest)));
    addNode("Transpose", List.of(), Nodes.swapRowsAndColumns());
    addNode("MatMul", List.of(interpolationMatrix(geometry.height(), batch.height(), nearest)));
    addNode("Transpose", List.of(), Nodes.swapRowsAndColumns());
  }

  /**
   * Adds the matrix that resizes one axis, and returns its name. Entry [i, x] is the weight of
   * input i in output x. For example, an output at position 2.25 takes 0.75 of input 2 and 0.25 of
   * input 3.
   */
  private String interpolationMatrix(int inputLength, int outputLength, boolean nearest) {
    // Sizes such as 65 and 513 come from networks that align corner pixels, and not pixel centres.
    boolean alignCorners = inputLength > 1 && (outputLength - 1) % (inputLength - 1) == 0;
    float[] matrix = new float[inputLength * outputLength];
    for (int x = 0; x < outputLength; x++) {
      double exact =
          alignCorners
              ? x * (inputLength - 1.0) / (outputLength - 1)
              : Math.max(
                  0, Math.min(inputLength - 1, (x + 0.5) * inputLength / outputLength - 0.5));
      double position = nearest ? Math.rint(exact) : exact;
      int low = (int) position;
      matrix[low * outputLength + x] += (float) (1 - (position - low));
      matrix[Math.min(low + 1, inputLength - 1) * outputLength + x] += (float) (position - low);
    }
    return graph.addConstant(Tensors.ofFloats("interpolation", matrix, inputLength, outputLength));
  }

  private String thresholdConstant(float constant) {
    return graph.addConstant(Tensors.ofFloats("threshold", new float[] {constant}));
  }

  private void cast(DataType type) {
    addNode("Cast", List.of(), Nodes.intAttribute("to", type.getNumber()));
  }

  private void addNode(String op, List<String> operands, AttributeProto... attributes) {
    lastOutput =
        graph.appendNode(
            op, Stream.concat(Stream.of(lastOutput), operands.stream()).toList(), attributes);
  }
}
