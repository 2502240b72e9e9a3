package dev.nadir.testing;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.model.Model;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Builds small ONNX models whose right answers are known. Each step appends one operator, which
 * reads the output of the one before.
 */
public final class TestModel {
  private final ModelProto.Builder model = ModelProto.newBuilder().setIrVersion(7);
  private final GraphProto.Builder graph = model.getGraphBuilder().setName("test");
  private String lastOutput = "input";

  public TestModel(int opset, long... inputShape) {
    model.addOpsetImportBuilder().setDomain("").setVersion(opset);
    graph.addInput(Tensors.declare(lastOutput, DataType.FLOAT, inputShape));
  }

  /** A model that takes RGB images of any size, in the axis order batch, channel, height, width. */
  public static TestModel anySize() {
    return new TestModel(13, -1, 3, -1, -1);
  }

  /**
   * Appends a box blur of each channel. As a whole model, it gives each pixel the class of the
   * strongest colour nearby.
   */
  public TestModel blur(int kernel, int stride, int pad) {
    float[] weights = new float[3 * kernel * kernel];
    Arrays.fill(weights, 1f / (kernel * kernel));
    return op(
        "Conv",
        List.of(Tensors.ofFloats("", weights, 3, 1, kernel, kernel)),
        Nodes.intAttribute("group", 3),
        Nodes.intsAttribute("strides", stride, stride),
        Nodes.intsAttribute("pads", pad, pad, pad, pad));
  }

  public TestModel randomConv(int inputChannels, int outputChannels, int kernel, long seed) {
    Random random = new Random(seed);
    float[] weights = new float[outputChannels * inputChannels * kernel * kernel];
    IntStream.range(0, weights.length)
        .forEach(
            i -> weights[i] = (float) (random.nextGaussian() / Math.sqrt(inputChannels) / kernel));
    int pad = kernel / 2;
    return op(
        "Conv",
        List.of(Tensors.ofFloats("", weights, outputChannels, inputChannels, kernel, kernel)),
        Nodes.intsAttribute("pads", pad, pad, pad, pad));
  }

  /** Appends a bilinear upsample. {@code coordinates} is ONNX's coordinate_transformation_mode. */
  public TestModel upsample(int factor, String coordinates) {
    return op(
        "Resize",
        List.of(
            Tensors.ofFloats("", new float[0], 0),
            Tensors.ofFloats("", new float[] {1, 1, factor, factor}, 4)),
        Nodes.textAttribute("mode", "linear"),
        Nodes.textAttribute("coordinate_transformation_mode", coordinates));
  }

  public TestModel op(String op, AttributeProto... attributes) {
    return op(op, List.of(), attributes);
  }

  public TestModel op(String op, List<TensorProto> operands, AttributeProto... attributes) {
    List<String> inputs = new ArrayList<>(List.of(lastOutput));
    for (TensorProto operand : operands) {
      inputs.add("constant" + graph.getInitializerCount());
      graph.addInitializer(operand.toBuilder().setName(inputs.get(inputs.size() - 1)));
    }
    lastOutput = "value" + graph.getNodeCount();
    graph.addNode(Nodes.create(op, lastOutput, inputs, attributes));
    return this;
  }

  /** The name of the tensor that the next operator will read. */
  public String lastOutput() {
    return lastOutput;
  }

  /** Appends an Add of an earlier tensor. */
  public TestModel add(String tensor) {
    op("Add");
    graph.getNodeBuilder(graph.getNodeCount() - 1).addInput(tensor);
    return this;
  }

  /** Appends a bilinear Resize to the size of an earlier tensor, as PyTorch exports a U-Net's. */
  public TestModel resizeLike(String tensor) {
    String shape = "shape" + graph.getNodeCount();
    graph.addNode(Nodes.create("Shape", shape, List.of(tensor)));
    op("Resize", Nodes.textAttribute("mode", "linear"));
    graph.getNodeBuilder(graph.getNodeCount() - 1).addAllInput(List.of("", "", shape));
    return this;
  }

  public TestModel metadata(String key, String text) {
    model.addMetadataPropsBuilder().setKey(key).setValue(text);
    return this;
  }

  public ModelProto onnx() {
    ModelProto.Builder copy = model.clone();
    copy.getGraphBuilder().addOutputBuilder().setName(lastOutput);
    return copy.build();
  }

  public Model model() {
    return Model.inMemory("test", onnx());
  }

  public Path save(Path file) {
    OutputFile.write(file, true, onnx().toByteArray());
    return file;
  }
}
