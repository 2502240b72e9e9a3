package dev.nadir.graph.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Quantization;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.math.BigInteger;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/**
 * Checks that {@link FirstConvolutionRewrite} and {@link NearestUpsampleRewrite} do not change a
 * model's scores.
 */
class Int8RewritesTest {
  @Property(tries = 25, seed = "1")
  void givesTheSameScoresToTheBit(
      @ForAll @IntRange(max = 3) int kernelRadius,
      @ForAll @IntRange(min = 1, max = 9) int quarterWidth,
      @ForAll @IntRange(min = 1, max = 21) int height,
      @ForAll @IntRange(min = 1, max = 17) int channels,
      @ForAll boolean relu) {
    int side = 2 * kernelRadius + 1;
    BatchShape batch = new BatchShape(1, 4 * quarterWidth, height);
    Random random = new Random(31L * quarterWidth + height);
    OnnxGraph graph = new OnnxGraph(TestModel.anySize().op("Identity").onnx());
    float[] scales = new float[channels];
    IntStream.range(0, channels).forEach(i -> scales[i] = random.nextFloat(0.01f, 0.03f) / side);
    NodeProto kernel =
        new Quantization(DataType.INT8, scales, new int[channels], 0)
            .newDequantizeNode(
                graph,
                "kernel",
                random.ints(3L * channels * side * side, -63, 64).toArray(),
                channels,
                3,
                side,
                side);
    graph.prependNodes(List.of(kernel));
    String tensor =
        graph.appendNode(
            "Conv",
            List.of(
                appendQdq(graph, "input", 2f / 255),
                kernel.getOutput(0),
                graph.addConstant(Tensors.ofFloats("bias", scales, channels))),
            Nodes.intsAttribute("strides", 2, 2),
            Nodes.intsAttribute("pads", kernelRadius, kernelRadius, kernelRadius, kernelRadius));
    tensor = appendQdq(graph, relu ? graph.appendNode("Relu", List.of(tensor)) : tensor, 0.02f);
    tensor =
        appendQdq(
            graph,
            graph.appendNode(
                "Resize",
                List.of(
                    tensor,
                    "",
                    graph.addConstant(Tensors.ofFloats("scales", new float[] {1, 1, 2, 2}, 4))),
                Nodes.textAttribute("mode", "nearest"),
                Nodes.textAttribute(
                    "coordinate_transformation_mode",
                    kernelRadius < 2 ? "asymmetric" : "half_pixel"),
                Nodes.textAttribute(
                    "nearest_mode", kernelRadius < 2 ? "floor" : "round_prefer_floor")),
            0.02f);
    graph.setOutputs(List.of(Tensors.declare(tensor, DataType.FLOAT, -1, -1, -1, -1)));
    graph = new OnnxGraph(graph.build());
    UnsignedQdqRewrite.apply(graph, true, true);
    ModelProto beforeRewrites = graph.build();

    NearestUpsampleRewrite.apply(graph);
    assertThat(graph.build().getGraph().getNodeList()).noneMatch(Nodes::isNearestResize);
    InputRewrite.apply(
        graph,
        InputSpec.readFrom("test", graph, 3),
        Normalisation.ZERO_TO_ONE,
        batch,
        RewriteTarget.ONNX_RUNTIME);
    assertThat(new OnnxGraph(graph.build()).constants())
        .anyMatch(constant -> constant.getDimsCount() == 4 && constant.getDims(0) == 2L * channels);
    byte[] rgb = new byte[3 * batch.width() * height];
    random.nextBytes(rgb);
    PlainRuntime.Result expected =
        PlainRuntime.run(
            beforeRewrites,
            batch.width(),
            height,
            (x, y) -> new BigInteger(1, rgb, 3 * (y * batch.width() + x), 3).intValue());
    PlainRuntime.Result actual =
        PlainRuntime.runOnBytes(graph.build(), rgb, 1, height, batch.width(), 3);
    assertThat(actual.shape()).isEqualTo(expected.shape());
    assertThat(actual.values()).isEqualTo(expected.values());
  }

  private static String appendQdq(OnnxGraph graph, String tensor, float scale) {
    List<String> operands = Quantization.perTensor(DataType.INT8, scale, 0).addOperandsTo(graph);
    String quantized =
        graph.appendNode("QuantizeLinear", List.of(tensor, operands.get(0), operands.get(1)));
    return graph.appendNode(
        "DequantizeLinear", List.of(quantized, operands.get(0), operands.get(1)));
  }
}
