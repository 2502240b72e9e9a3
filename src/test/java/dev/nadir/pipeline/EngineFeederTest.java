package dev.nadir.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.NadirException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.TimedNetwork;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.pixels.PixelBuffer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Everything runs on the test's thread, and a run ends only when the test says so. */
class EngineFeederTest {
  private static final int BATCH = 3;

  private final List<CompletableFuture<Void>> runs = new ArrayList<>();
  private final List<Integer> savedTiles = new ArrayList<>();
  private final EngineFeeder feeder =
      new EngineFeeder(new EchoEngine(), Runnable::run, 2, new StageClock());

  private CompletableFuture<Void> infer(PixelBuffer buffer, int tile) {
    buffer.samples().put(0, (byte) tile);
    return feeder.infer(buffer, output -> savedTiles.add((int) output.get(0)));
  }

  @Test
  void aTileThatIsSlowToReadHoldsNoSlotAndOthersFillTheBatch() {
    PixelBuffer slow = feeder.takeBuffer();
    infer(feeder.takeBuffer(), 1);
    infer(feeder.takeBuffer(), 2);
    assertThat(runs).as("the batch waits to be full").isEmpty();
    infer(feeder.takeBuffer(), 3);
    runs.get(0).complete(null);
    assertThat(savedTiles).containsExactly(1, 2, 3);

    infer(slow, 0);
    runs.get(1).complete(null);
    assertThat(savedTiles).containsExactly(1, 2, 3, 0);
  }

  @Test
  void tilesThatComeWhileTheEngineIsBusyShareTheNextBatch() {
    for (int tile = 0; tile < 1 + BATCH; tile++) {
      infer(feeder.takeBuffer(), tile);
    }
    runs.get(0).complete(null);
    runs.get(1).complete(null);
    assertThat(runs).hasSize(2);
    assertThat(savedTiles).containsExactly(0, 1, 2, 3);
  }

  @Test
  void aBatchDoesNotWaitForATileThatWasSkipped() {
    PixelBuffer skipped = feeder.takeBuffer();
    infer(feeder.takeBuffer(), 1);
    feeder.cancel(skipped);
    assertThat(runs).hasSize(1);
  }

  @Test
  void aFailureToSaveSparesTheOtherTilesAndAFailedRunFreesItsSlot() {
    CompletableFuture<Void> lost = infer(feeder.takeBuffer(), 1);
    CompletableFuture<Void> unsaved =
        feeder.infer(
            feeder.takeBuffer(),
            output -> {
              throw new NadirException("a wrong class");
            });
    CompletableFuture<Void> saved = infer(feeder.takeBuffer(), 3);
    runs.get(0).completeExceptionally(new NadirException("the engine failed"));
    runs.get(1).complete(null);
    assertThat(lost).isCompletedExceptionally();
    assertThat(unsaved).isCompletedExceptionally();
    assertThat(saved).isCompleted();
    assertThat(savedTiles).containsExactly(3);
  }

  /** It has one slot, and gives each tile's pixels as its output. */
  private final class EchoEngine implements Engine, Engine.Slot {
    private final ByteBuffer tiles = ByteBuffer.allocate(3 * BATCH);

    @Override
    public ByteBuffer pixels(int tile) {
      return tiles.slice(3 * tile, 3);
    }

    @Override
    public ByteBuffer output(int tile) {
      return pixels(tile);
    }

    @Override
    public CompletableFuture<Void> submit() {
      runs.add(new CompletableFuture<>());
      return runs.get(runs.size() - 1);
    }

    @Override
    public BatchShape batchShape() {
      return new BatchShape(BATCH, 1, 1);
    }

    @Override
    public List<Slot> slots() {
      return List.of(this);
    }

    @Override
    public Backend backend() {
      return Backend.CPU;
    }

    @Override
    public Precision precision() {
      return Precision.FP32;
    }

    @Override
    public TileOutputLayout outputLayout() {
      throw new UnsupportedOperationException();
    }

    @Override
    public TimedNetwork loadForTiming(TimedNetwork.Modes modes) {
      throw new UnsupportedOperationException();
    }

    @Override
    public void close() {}
  }
}
