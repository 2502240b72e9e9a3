package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.classes.ClassList;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.rewrite.SignedQdqRewrite;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.model.Model;
import dev.nadir.model.ModelExport;
import dev.nadir.model.ModelFile;
import dev.nadir.nets.Networks;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.raster.RgbImage;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.util.List;
import java.util.Set;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Checks the graphs that Nadir gives TensorRT against the rules in onnx-tensorrt's operator table
 * and importer, version 10.1.
 */
class GraphRulesTest {
  private static final Set<String> OPERATORS =
      Set.of(
          ("Add ArgMax AveragePool BatchNormalization Cast Clip Concat Conv ConvTranspose"
               + " DequantizeLinear Div Exp Flatten Gather Identity Log MatMul MaxPool Mul Pad"
               + " QuantizeLinear ReduceMax ReduceMean Relu Reshape Resize Shape Sigmoid Slice"
               + " Softmax Sub Transpose Upsample Elu PRelu LeakyRelu GlobalAveragePool And Floor"
               + " GatherElements Greater Less Max Range ReduceMin ReduceSum Sqrt Squeeze Unsqueeze"
               + " Abs Erf Expand LayerNormalization")
              .split(" "));

  static ModelProto forTensorRt(Model model, ModelFile variant, int tiles, boolean asMask) {
    int multiple = model.file().metadata().sizeMultiple().filter(side -> 64 % side != 0).orElse(64);
    BatchShape tile =
        new BatchShape(
            1,
            model.inputSpec().width() < 0 ? 2 * multiple : model.inputSpec().width(),
            model.inputSpec().height() < 0 ? multiple : model.inputSpec().height());
    return PreparedModel.rewrite(
            model,
            variant,
            OutputProbe.findOutputSpec(
                model, variant, new BatchShape(1, tile.width(), tile.height()), 1),
            new BatchShape(tiles, tile.width(), tile.height()),
            RewriteTarget.TENSORRT,
            asMask)
        .onnx();
  }

  private static void assertLegal(Model model, ModelFile variant) {
    for (boolean asMask : new boolean[] {false, true}) {
      OnnxGraph graph = new OnnxGraph(forTensorRt(model, variant, 1, asMask));
      assertThat(graph.opset()).isBetween(9, 20);
      assertThat(Stream.concat(graph.inputs().stream(), graph.outputs().stream()))
          .allSatisfy(
              value ->
                  assertThat(LongStream.of(Tensors.shape(value)))
                      .hasSize(4)
                      .allMatch(side -> side > 0));
      assertThat(graph.consumers(graph.inputs().get(0).getName()))
          .singleElement()
          .matches(node -> isCastTo(node, DataType.FLOAT), "uint8 goes only into a cast to float");
      assertThat(graph.constants())
          .noneMatch(
              tensor ->
                  Tensors.hasType(tensor, DataType.UINT8)
                      || Tensors.hasType(tensor, DataType.DOUBLE));
      graph.nodes().forEach(node -> assertLegal(graph, node));
    }
  }

  private static boolean isCastTo(NodeProto node, DataType type) {
    return Nodes.isOp(node, "Cast") && Nodes.readInt(node, "to", 0) == type.getNumber();
  }

  private static void assertLegal(OnnxGraph graph, NodeProto node) {
    assertThat(node.getOpType()).isIn(OPERATORS);
    if (isCastTo(node, DataType.UINT8)) {
      assertThat(node.getOutput(0))
          .as("uint8 is only an output")
          .isEqualTo(graph.outputs().get(0).getName());
      assertThat(graph.producer(node.getInput(0)).orElseThrow())
          .matches(
              before ->
                  isCastTo(before, DataType.FLOAT) || Nodes.isOp(before, "Reshape", "Transpose"),
              "uint8 is made from floats");
    } else if (Nodes.isOp(node, "Squeeze", "Unsqueeze") && node.getInputCount() > 1) {
      assertThat(graph.constant(node.getInput(1))).as("axes are constant").isPresent();
    } else if (Nodes.isOp(node, "Resize")) {
      assertThat(Nodes.readText(node, "mode", "nearest")).isIn("nearest", "linear");
      assertThat(Nodes.readText(node, "coordinate_transformation_mode", "half_pixel"))
          .isIn(
              "half_pixel",
              "pytorch_half_pixel",
              "tf_half_pixel_for_nn",
              "asymmetric",
              "align_corners");
      assertThat(Nodes.readInt(node, "antialias", 0)).isZero();
    } else if (Nodes.isOp(node, "QuantizeLinear", "DequantizeLinear")) {
      Quantization operands = Quantization.readFrom(graph, node).orElseThrow();
      assertThat(operands.type()).isEqualTo(DataType.INT8);
      assertThat(operands.zeroPoints()).containsOnly(0);
      assertThat(IntStream.range(0, operands.scales().length))
          .allMatch(i -> operands.scales()[i] > 0);
      if (!operands.isPerTensor()) {
        assertThat(operands.axis()).isZero();
        assertThat(graph.constant(node.getInput(0)).orElseThrow().getDims(0))
            .as("only weights have a scale for each channel")
            .isEqualTo(operands.scales().length);
      }
    } else if (Nodes.isOp(node, "Conv") && node.getInputCount() > 2) {
      assertThat(graph.constant(node.getInput(2)).orElseThrow())
          .matches(bias -> Tensors.hasType(bias, DataType.FLOAT), "a bias is a float constant");
    }
  }

  @Test
  void everyNetworkAndTheBundledInt8FileAreLegal() {
    for (String name : Networks.names()) {
      if (name.equals("dinov2-base")) {
        continue; // It has the same operators as dinov2, and four times the weights.
      }
      Network network = Networks.build(name, 5);
      Model model =
          Model.inMemory(
              name,
              ModelExport.toOnnx(network, Weights.random(network, 1), ClassList.numbered(5), null));
      assertLegal(model, model.file());
      assertLegal(
          model.withNormalisation(
              new Normalisation(List.of(1.0, 2.0, 3.0), List.of(4.0, 5.0, 6.0), true)),
          model.file());
    }
    assertLegal(Model.named("dsanet32"), Model.named("dsanet32").readInt8File().orElseThrow());
  }

  @Test
  void noQdqStandsBetweenAConvolutionAndItsAdd() {
    Model model = Model.named("dsanet32");
    OnnxGraph graph =
        new OnnxGraph(forTensorRt(model, model.readInt8File().orElseThrow(), 1, false));
    List<List<String>> sources =
        graph.nodes().stream()
            .filter(node -> Nodes.isOp(node, "Add"))
            .map(
                add ->
                    add.getInputList().stream()
                        .map(input -> graph.producer(input).orElseThrow().getOpType())
                        .sorted()
                        .toList())
            .toList();
    assertThat(sources)
        .filteredOn(List.of("Conv", "DequantizeLinear")::equals)
        .hasSizeGreaterThanOrEqualTo(10);
  }

  @Test
  void everyKindOfOutputIsLegal() {
    List<Model> models =
        List.of(
            TestModel.anySize()
                .op("ArgMax", Nodes.intAttribute("axis", 1))
                .op("Add", List.of(Tensors.ofLongs("", 1)))
                .model(),
            TestModel.anySize().randomConv(3, 1, 1, 1).model(),
            new TestModel(13, 1, 3, 65, 65).blur(3, 2, 1).model());
    models.forEach(model -> assertLegal(model, model.file()));
  }

  @Test
  void otherExportersModelsAreLegal() {
    assertThat(SystemFiles.find(Needs.shared("onnx"), ".*", ".*\\.onnx").stream().map(Model::load))
        .hasSizeGreaterThan(7)
        .allSatisfy(model -> assertLegal(model, model.file()));
  }

  @Test
  void unsignedQdqFromOnnxRuntimesToolsIsMadeLegalAndMeansTheSame() {
    Model bundled = Model.named("dsanet32");
    OnnxGraph unsigned = new OnnxGraph(bundled.readInt8File().orElseThrow().onnx());
    UnsignedQdqRewrite.apply(unsigned, true, true);
    // Those tools leave a ReLU out where the rounding does its work.
    unsigned.nodes().stream()
        .filter(node -> Nodes.isOp(node, "Relu"))
        .forEach(relu -> unsigned.redirectConsumers(relu.getOutput(0), relu.getInput(0)));
    Model theirs = Model.inMemory("theirs", unsigned.build());
    assertLegal(theirs, theirs.file());

    OnnxGraph signed = new OnnxGraph(theirs.file().onnx());
    SignedQdqRewrite.apply(signed);
    RgbImage scene =
        new RgbImage(null, new PixelBuffer(512, 512, DemoScene.tiles(512, 512).get(0)), null, null);
    IntBinaryOperator rgb = (x, y) -> scene.rgb(y * 512 + x);
    assertThat(
            Images.agreement(
                PlainRuntime.run(signed.build(), 512, 512, rgb).argMax(false),
                PlainRuntime.run(theirs.file().onnx(), 512, 512, rgb).argMax(false)))
        .isGreaterThan(0.97);
  }
}
