package dev.nadir.engine;

import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Counts how often two engines choose the same class for the same tiles, for example a new TensorRT
 * plan and the CPU. One thread uses it.
 */
public final class ClassAgreement {
  /** Rounding alone changes the class of a few cells near the borders between classes. */
  private static final Map<Precision, Double> NEEDED_SHARE =
      Map.of(Precision.FP32, 0.995, Precision.FP16, 0.98, Precision.INT8, 0.94);

  private static final double MAX_SHARE_OF_ONE_CLASS = 0.9;

  private final long[] referenceCells = new long[256];
  private long sameCells;
  private long totalCells;
  private boolean finite = true;

  /**
   * The share of cells on which an engine in this precision must agree with the reference. An
   * unknown precision needs the lowest share.
   */
  public static double neededShare(Precision precision) {
    return NEEDED_SHARE.getOrDefault(precision, Collections.min(NEEDED_SHARE.values()));
  }

  /**
   * Runs tiles through both engines, which must have the same tile size and output. The other
   * engine gets them as it does at work: in full batches, with all its slots in flight, and each
   * slot again with other tiles.
   */
  public void compare(Engine reference, Engine other, List<ByteBuffer> tiles) {
    List<byte[]> expected = new ArrayList<>();
    Engine.Slot referenceSlot = reference.slots().get(0);
    for (ByteBuffer tile : tiles) {
      referenceSlot.pixels(0).put(tile.duplicate().clear());
      WorkerPool.await(referenceSlot.submit());
      expected.add(classes(reference, referenceSlot.output(0)));
    }
    List<Engine.Slot> slots = other.slots();
    int batch = other.batchShape().tiles();
    int places = slots.size() * batch;
    // Each round moves the tiles on, so that a result which is left from the last one shows.
    int stride = tiles.size() > places ? places : 1;
    int rounds = Math.max(Math.min(2, tiles.size()), (tiles.size() + places - 1) / places);
    for (int round = 0; round < rounds; round++) {
      for (int place = 0; place < places; place++) {
        slots
            .get(place / batch)
            .pixels(place % batch)
            .put(tiles.get((round * stride + place) % tiles.size()).duplicate().clear());
      }
      WorkerPool.await(
          CompletableFuture.allOf(
              slots.stream().map(Engine.Slot::submit).toArray(CompletableFuture<?>[]::new)));
      for (int place = 0; place < places; place++) {
        count(
            expected.get((round * stride + place) % tiles.size()),
            classes(other, slots.get(place / batch).output(place % batch)));
      }
    }
  }

  private void count(byte[] expected, byte[] actual) {
    for (int i = 0; i < expected.length; i++) {
      sameCells += expected[i] == actual[i] ? 1 : 0;
      referenceCells[expected[i] & 0xff]++;
    }
    totalCells += expected.length;
  }

  /**
   * Whether the reference found more than one class. If not, an engine that always gives that class
   * would agree.
   */
  public boolean sawSeveralClasses() {
    return Arrays.stream(referenceCells).max().orElseThrow() < MAX_SHARE_OF_ONE_CLASS * totalCells;
  }

  /** The share of output cells that had the same class. */
  public double agreedShare() {
    return (double) sameCells / totalCells;
  }

  /** False if any score was NaN or infinite. */
  public boolean allFinite() {
    return finite;
  }

  private byte[] classes(Engine engine, ByteBuffer output) {
    TileOutputLayout layout = engine.outputLayout();
    byte[] classes =
        new byte
            [layout.valuesAlong(engine.batchShape().width())
                * layout.valuesAlong(engine.batchShape().height())];
    if (layout.kind() == ScoreKind.LABELS) {
      output.get(classes);
      return classes;
    }
    FloatBuffer scores = output.asFloatBuffer();
    for (int cell = 0; cell < classes.length; cell++) {
      for (int id = 0; id < layout.channels(); id++) {
        float score = scores.get(id * classes.length + cell);
        finite &= Float.isFinite(score);
        if (score > scores.get((classes[cell] & 0xff) * classes.length + cell)) {
          classes[cell] = (byte) id;
        }
      }
    }
    return classes;
  }
}
