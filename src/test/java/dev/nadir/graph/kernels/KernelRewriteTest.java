package dev.nadir.graph.kernels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.device.Processor;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.kernels.Kernels;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class KernelRewriteTest {
  private static final int WIDTH = 192;
  private static final int HEIGHT = 128;
  private static final IntBinaryOperator IMAGE = Images.patches(4, 11);

  @BeforeAll
  static void needsTheLibrary() {
    Needs.ownKernels();
  }

  static Stream<Kernels> formsThatRunHere() {
    return Stream.of(Kernels.values())
        .filter(form -> form.areOwn() && form.canRunOn(Processor.current()));
  }

  private static PreparedModel prepare(Model model, ModelFile variant, Kernels kernels) {
    return PreparedModel.rewriteForCpu(
        model,
        variant,
        OutputProbe.findOutputSpec(model, variant, new BatchShape(1, WIDTH, HEIGHT), 1),
        new BatchShape(1, WIDTH, HEIGHT),
        kernels);
  }

  /** Two threads share the tile, so that the layers are cut into pieces. */
  private static float[] scores(PreparedModel prepared) {
    try (Engine engine = new CpuEngine(prepared, Precision.AUTO, 2, /* parallelTiles= */ false)) {
      Engine.Slot slot = engine.slots().get(0);
      ByteBuffer pixels = slot.pixels(0);
      for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        pixels.put((byte) (IMAGE.applyAsInt(i / 3 % WIDTH, i / 3 / WIDTH) >> (16 - 8 * (i % 3))));
      }
      slot.submit().join();
      float[] scores = new float[slot.output(0).remaining() / Float.BYTES];
      slot.output(0).asFloatBuffer().get(scores);
      return scores;
    }
  }

  private static float[] ramp(int count) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = (float) i / count - 0.5f;
    }
    return values;
  }

  private static List<String> operators(PreparedModel prepared) {
    return prepared.onnx().getGraph().getNodeList().stream().map(NodeProto::getOpType).toList();
  }

  /** Checks the scores against ONNX Runtime's on the model as it is, and returns the operators. */
  private static List<String> operatorsOfExactRewrite(TestModel network) {
    Model model = network.model();
    PreparedModel prepared = prepare(model, model.file(), Kernels.AVX2);
    assertThat(scores(prepared))
        .containsExactly(
            PlainRuntime.run(network.onnx(), WIDTH, HEIGHT, IMAGE).values(), within(1e-4f));
    return operators(prepared);
  }

  @ParameterizedTest
  @MethodSource("formsThatRunHere")
  void theBundledInt8ModelGivesTheScoresOfOnnxRuntimesKernels(Kernels form) {
    Model model = Model.named("dsanet32");
    ModelFile int8 = model.readInt8File().orElseThrow();
    PreparedModel prepared = prepare(model, int8, form);
    assertThat(prepared.kernels()).isEqualTo(form);
    assertThat(operators(prepared)).filteredOn("ByteConvolution"::equals).hasSize(34);
    // Only attention's Add is left, which is in floats.
    assertThat(operators(prepared)).containsOnlyOnce("Add");
    assertThat(scores(prepared))
        .containsExactly(scores(prepare(model, int8, Kernels.ONNXRUNTIME)), within(1e-5f));
  }

  @ParameterizedTest
  @MethodSource("formsThatRunHere")
  void theBundledFp32ModelDiffersOnlyByRounding(Kernels form) {
    Model model = Model.named("dsanet32");
    PreparedModel prepared = prepare(model, model.file(), form);
    assertThat(operators(prepared)).filteredOn("FloatConvolution"::equals).hasSize(36);
    assertThat(scores(prepared))
        .containsExactly(scores(prepare(model, model.file(), Kernels.ONNXRUNTIME)), within(2e-3f));
  }

  @Test
  void aUsersModelGetsThemWithItsResidualAndItsClip() {
    TestModel network = TestModel.anySize().randomConv(3, 19, 5, 1).op("Relu");
    String shortcut = network.lastOutput();
    network
        .randomConv(19, 19, 3, 2)
        .add(shortcut)
        .op(
            "Clip",
            List.of(
                Tensors.ofFloats("", new float[] {-0.1f}),
                Tensors.ofFloats("", new float[] {0.4f})))
        .randomConv(19, 3, 1, 3);
    assertThat(operatorsOfExactRewrite(network))
        .contains("FloatConvolution")
        .doesNotContain("Conv", "Add", "Relu", "Clip");
  }

  @Test
  void anAddThatSpreadsASmallTensorIsNoResidual() {
    TestModel network = TestModel.anySize().randomConv(3, 16, 3, 1);
    String large = network.randomConv(16, 16, 3, 2).lastOutput();
    network.op("GlobalAveragePool").randomConv(16, 16, 3, 3).add(large).randomConv(16, 3, 3, 4);
    assertThat(operatorsOfExactRewrite(network)).contains("FloatConvolution", "Add");
  }

  @Test
  void aTensorThatIsAlsoReadBeforeItsActivationKeepsItsValues() {
    TestModel network = TestModel.anySize().randomConv(3, 16, 3, 1).randomConv(16, 16, 3, 2);
    String beforeRelu = network.lastOutput();
    network.op("Relu").add(beforeRelu).randomConv(16, 3, 1, 3);
    assertThat(operatorsOfExactRewrite(network)).contains("FloatConvolution", "Relu");
  }

  @Test
  void aResizeMayTakeItsSizeFromOneOfTheirResults() {
    TestModel network = TestModel.anySize().randomConv(3, 16, 3, 1).randomConv(16, 16, 3, 2);
    String skipped = network.randomConv(16, 3, 1, 3).lastOutput();
    network.blur(2, 2, 0).resizeLike(skipped).add(skipped);
    assertThat(operatorsOfExactRewrite(network)).contains("FloatConvolution", "Resize");
  }

  @Test
  void groupsAndPaddingThatDependsOnTheInputAreLeftToOnnxRuntime() {
    TestModel network =
        TestModel.anySize()
            .blur(3, 1, 1)
            .randomConv(3, 16, 1, 1)
            .randomConv(16, 16, 3, 2)
            .op(
                "Conv",
                List.of(Tensors.ofFloats("", ramp(3 * 16 * 4), 3, 16, 2, 2)),
                Nodes.textAttribute("auto_pad", "SAME_UPPER"));
    assertThat(operatorsOfExactRewrite(network)).filteredOn("Conv"::equals).hasSize(2);
  }

  @Test
  void aModelWithNoLayerForWinogradStaysWithOnnxRuntime() {
    Model model = TestModel.anySize().randomConv(3, 32, 3, 1).randomConv(32, 4, 1, 2).model();
    assertThat(prepare(model, model.file(), Kernels.AVX2).kernels()).isEqualTo(Kernels.ONNXRUNTIME);
  }
}
