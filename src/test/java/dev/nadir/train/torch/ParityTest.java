package dev.nadir.train.torch;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.graph.Network;
import dev.nadir.graph.Nodes;
import dev.nadir.graph.OnnxExport;
import dev.nadir.graph.Weights;
import dev.nadir.nets.Networks;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainRuntime;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.global.torch.ScalarType;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ParityTest {
  @ParameterizedTest
  @ValueSource(strings = {"dsanet32", "dsanet64"})
  void libtorchAndOnnxRuntimeGiveTheSameScores(String name) {
    Network network = Networks.build(name, 4);
    Weights weights = Weights.random(network, 3);
    Random random = new Random(4);
    // Fresh normalisation is nearly the identity, and would hide a mistake in folding it.
    weights
        .arrays()
        .forEach(
            (key, values) ->
                IntStream.range(0, key.endsWith(".kernel") ? 0 : values.length)
                    .forEach(i -> values[i] += 0.6f * random.nextFloat() - 0.3f));
    float[] image = new float[3 * 512 * 512];
    IntStream.range(0, image.length)
        .forEach(
            i ->
                image[i] =
                    (Images.patches(i >> 18, 50).applyAsInt(i % 512, i / 512 % 512) & 0xff) / 255f);

    ModelProto onnx = OnnxExport.of(network, weights);
    PlainRuntime.Result exported = PlainRuntime.run(onnx, image, 1, 3, 512, 512);
    float[] trained;
    try (PointerScope scope = new PointerScope()) {
      trained =
          Torch.values(
              new TorchNetwork(network, weights, ScalarType.Float)
                  .forward(Torch.tensor(image, 1, 3, 512, 512), List.of(network.scores()), false)
                  .get(0));
    }

    assertThat(onnx.getGraph().getNodeList())
        .noneMatch(node -> Nodes.is(node, "BatchNormalization"));
    assertThat(exported.shape()).containsExactly(1, 4, 512, 512);
    double largest =
        IntStream.range(0, trained.length)
            .mapToDouble(i -> Math.abs(trained[i]))
            .max()
            .orElseThrow();
    assertThat(largest).isGreaterThan(0.5);
    assertThat(
            IntStream.range(0, trained.length)
                .mapToDouble(i -> Math.abs(trained[i] - exported.values()[i]))
                .max()
                .orElseThrow())
        .isLessThan(1e-4 * largest);
  }

  @BeforeAll
  static void needsLibtorch() {
    Needs.libtorch();
  }
}
