package dev.nadir.graph.rewrite;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.pixels.SampleType;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Adds nodes in front of a graph, so that it takes a tile's pixels just as they were read. The new
 * nodes reorder the axes and the channels, convert the type, and normalise the values, as far as
 * the model needs.
 */
public final class InputRewrite {
  private final OnnxGraph graph;
  private final InputSpec input;
  private final Normalisation normalisation;
  private final List<NodeProto> newNodes = new ArrayList<>();

  /** The tensor that the next new node reads. */
  private String lastOutput;

  private InputRewrite(
      OnnxGraph graph, InputSpec input, Normalisation normalisation, String pixels) {
    this.graph = graph;
    this.input = input;
    this.normalisation = normalisation;
    this.lastOutput = pixels;
  }

  /**
   * Rewrites the graph in place. Its input gets the {@link InputSpec#pixelFormat}, and the fixed
   * shape [tiles, height, width, bands].
   */
  public static void apply(
      OnnxGraph graph,
      InputSpec input,
      Normalisation normalisation,
      BatchShape batch,
      RewriteTarget target) {
    String pixels = graph.reserveName("pixels");
    graph.setInput(
        Tensors.declare(
            pixels,
            input.pixelFormat(normalisation).type() == SampleType.UINT8
                ? DataType.UINT8
                : DataType.FLOAT,
            batch.tiles(),
            batch.height(),
            batch.width(),
            input.channels()));
    InputRewrite rewrite = new InputRewrite(graph, input, normalisation, pixels);
    Optional<NodeProto> quantize =
        target != RewriteTarget.TENSORRT && normalisation.equals(Normalisation.ZERO_TO_ONE)
            ? findRedundantQuantize(graph, input.name())
            : Optional.empty();
    if (quantize.isPresent()) {
      rewrite.bypassQuantize(quantize.get(), batch, target);
    } else {
      rewrite.convertToModelInput(batch, target);
    }
  }

  /**
   * The graph's first node, if it only quantizes RGB / 255 back into the bytes that it came from.
   */
  private static Optional<NodeProto> findRedundantQuantize(OnnxGraph graph, String inputName) {
    List<NodeProto> readers = graph.consumers(inputName);
    return readers.stream()
        .filter(node -> readers.size() == 1 && Nodes.isOp(node, "QuantizeLinear"))
        .filter(
            node ->
                Quantization.readFrom(graph, node)
                    .filter(Quantization::restoresImageBytes)
                    .isPresent())
        .findFirst();
  }

  /**
   * Passes the bytes straight to the nodes after {@code quantize}, with no detour through floats.
   */
  private void bypassQuantize(NodeProto quantize, BatchShape batch, RewriteTarget target) {
    graph.removeNode(quantize);
    String quantized = quantize.getOutput(0);
    boolean connected =
        target == RewriteTarget.ONNX_RUNTIME
            && !input.channelsLast()
            && FirstConvolutionRewrite.apply(graph, quantized, lastOutput, batch);
    if (!connected) {
      reorderAxesAndChannels();
      connectTo(quantized);
    }
  }

  private void convertToModelInput(BatchShape batch, RewriteTarget target) {
    if (target == RewriteTarget.TENSORRT) {
      // TensorRT takes uint8 only as the input of a cast.
      cast(DataType.FLOAT);
      reorderAxesAndChannels();
    } else {
      // On a CPU, bytes are cheaper to reorder than floats.
      reorderAxesAndChannels();
      cast(DataType.FLOAT);
    }
    if (input.takesFloats()) {
      // Nadir's kernels take the image pixel by pixel. In that order ONNX Runtime is slow to
      // apply three operands to each pixel, and quick to apply a row of them to each row.
      int columns = target == RewriteTarget.OWN_KERNELS ? batch.width() : 1;
      applyPerChannel("Sub", normalisation::meanOf, /* neutral= */ 0, columns);
      applyPerChannel("Div", normalisation::stdOf, /* neutral= */ 1, columns);
    }
    // A model that takes integers begins with its own cast, so on TensorRT it can be given floats.
    if (input.type() != DataType.FLOAT
        && (input.takesFloats() || target != RewriteTarget.TENSORRT)) {
      cast(input.type());
    }
    connectTo(input.name());
  }

  private void reorderAxesAndChannels() {
    if (!input.channelsLast()) {
      addNode("Transpose", List.of(), Nodes.toChannelsFirst());
    }
    if (normalisation.bgr()) {
      long[] order =
          IntStream.range(0, input.channels())
              .mapToLong(channel -> normalisation.bandOf(channel, input.channels()))
              .toArray();
      addNode(
          "Gather",
          List.of(graph.addConstant(Tensors.ofLongs("bgr", order))),
          Nodes.intAttribute("axis", input.channelsLast() ? 3 : 1));
    }
  }

  private void cast(DataType type) {
    addNode("Cast", List.of(), Nodes.intAttribute("to", type.getNumber()));
  }

  /**
   * Applies {@code op} with one operand for each channel, unless all are {@code neutral} and so
   * change nothing. The operands are stored for as many pixels of a row as {@code columns} says.
   */
  private void applyPerChannel(
      String op, IntToDoubleFunction operandOfBand, double neutral, int columns) {
    int channels = input.channels();
    if (IntStream.range(0, channels)
        .anyMatch(band -> operandOfBand.applyAsDouble(band) != neutral)) {
      float[] values = new float[channels * columns];
      for (int i = 0; i < values.length; i++) {
        int channel = input.channelsLast() ? i % channels : i / columns;
        values[i] = (float) operandOfBand.applyAsDouble(normalisation.bandOf(channel, channels));
      }
      long[] shape =
          input.channelsLast()
              ? new long[] {1, 1, columns, channels}
              : new long[] {1, channels, 1, columns};
      addNode(op, List.of(graph.addConstant(Tensors.ofFloats("normalisation", values, shape))));
    }
  }

  private void addNode(String op, List<String> operands, AttributeProto... attributes) {
    NodeProto node =
        graph.newNode(
            op, Stream.concat(Stream.of(lastOutput), operands.stream()).toList(), attributes);
    newNodes.add(node);
    lastOutput = node.getOutput(0);
  }

  /**
   * Puts the new nodes into the graph. The last one produces {@code output}, which the old nodes
   * read.
   */
  private void connectTo(String output) {
    if (newNodes.isEmpty()) {
      addNode("Identity", List.of());
    }
    int last = newNodes.size() - 1;
    newNodes.set(last, newNodes.get(last).toBuilder().setOutput(0, output).build());
    graph.prependNodes(newNodes);
  }
}
