package dev.nadir.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.model.Model;
import dev.nadir.testing.Images;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The tests that every implementation of {@link Engine} must pass. */
public abstract class EngineContract {
  protected static final int WIDTH = 96;
  protected static final int HEIGHT = 64;

  /** Opens an FP32 engine with several slots. */
  protected abstract Engine open(PreparedModel prepared);

  protected abstract RewriteTarget target();

  protected PreparedModel prepare(TestModel testModel, int tiles, boolean asMask) {
    Model model = testModel.model();
    return PreparedModel.rewrite(
        model,
        model.file(),
        OutputProbe.findOutputSpec(model, model.file(), new BatchShape(1, WIDTH, HEIGHT), 1),
        new BatchShape(tiles, WIDTH, HEIGHT),
        target(),
        asMask);
  }

  protected static TestModel network() {
    return TestModel.anySize().randomConv(3, 8, 3, 1).op("Relu").randomConv(8, 4, 3, 2);
  }

  protected static void fill(Engine.Slot slot, int tile, long seed) {
    ByteBuffer pixels = slot.pixels(tile);
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
      pixels.put(
          (byte)
              (Images.patches(seed, 9).applyAsInt(i / 3 % WIDTH, i / 3 / WIDTH)
                  >> (16 - 8 * (i % 3))));
    }
  }

  protected static void assertScores(Engine.Slot slot, int tile, long seed) {
    float[] expected =
        PlainRuntime.run(network().onnx(), WIDTH, HEIGHT, Images.patches(seed, 9)).values();
    float[] actual = new float[expected.length];
    assertThat(slot.output(tile).remaining()).isEqualTo(Float.BYTES * actual.length);
    slot.output(tile).asFloatBuffer().get(actual);
    assertThat(actual).containsExactly(expected, within(1e-4f));
  }

  @Test
  public void givesTheModelsScoresForBytes() {
    try (Engine engine = open(prepare(network(), 1, false))) {
      assertThat(engine.outputLayout()).isEqualTo(new TileOutputLayout(ScoreKind.LOGITS, 4, 1, 0));
      assertThat(engine.precision()).isEqualTo(Precision.FP32);
      Engine.Slot slot = engine.slots().get(0);
      fill(slot, 0, 1);
      slot.submit().join();
      assertScores(slot, 0, 1);
    }
  }

  @Test
  public void keepsSlotsAndTilesApartWhileAllAreInFlightAndReused() {
    try (Engine engine = open(prepare(network(), 2, false))) {
      List<Engine.Slot> slots = engine.slots();
      assertThat(slots).hasSizeGreaterThan(1);
      for (int round = 0; round < 300; round += 100) {
        List<CompletableFuture<Void>> runs = new ArrayList<>();
        for (int i = 0; i < slots.size(); i++) {
          fill(slots.get(i), 0, round + 2L * i);
          fill(slots.get(i), 1, round + 2L * i + 1);
          runs.add(slots.get(i).submit());
        }
        for (int i = slots.size() - 1; i >= 0; i--) {
          runs.get(i).join();
          assertScores(slots.get(i), 0, round + 2L * i);
          assertScores(slots.get(i), 1, round + 2L * i + 1);
        }
      }
    }
  }

  @Test
  public void givesSmallScoresOrAByteMask() {
    TestModel strided =
        network()
            .op(
                "AveragePool",
                Nodes.intsAttribute("kernel_shape", 4, 4),
                Nodes.intsAttribute("strides", 4, 4))
            .upsample(4, "half_pixel");
    assertThat(prepare(strided, 1, false).output().stride()).isEqualTo(4);
    try (Engine engine = open(prepare(strided, 1, true))) {
      Engine.Slot slot = engine.slots().get(0);
      fill(slot, 0, 3);
      slot.submit().join();
      byte[] mask = new byte[slot.output(0).remaining()];
      slot.output(0).get(mask);
      assertThat(
              Images.agreement(
                  mask,
                  PlainRuntime.run(strided.onnx(), WIDTH, HEIGHT, Images.patches(3, 9))
                      .argMax(false)))
          .isGreaterThan(0.999);
    }
  }

  @Test
  public void closingWaitsForWorkAndMayBeRepeated() {
    Engine engine = open(prepare(network(), 1, false));
    List<CompletableFuture<Void>> runs = engine.slots().stream().map(Engine.Slot::submit).toList();
    engine.close();
    assertThat(runs).allSatisfy(run -> assertThat(run).isCompleted());
    engine.close();
  }
}
