package dev.nadir.engine;

import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.Collections;
import java.util.Map;

/**
 * Counts how often two engines choose the same class for the same tiles, for example a new TensorRT
 * plan and the CPU. One thread uses it.
 */
public final class ClassAgreement {
  /** Rounding alone changes the class of a few cells near the borders between classes. */
  private static final Map<Precision, Double> NEEDED_SHARE =
      Map.of(Precision.FP32, 0.995, Precision.FP16, 0.98, Precision.INT8, 0.94);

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

  /** Runs one tile through both engines, which must have the same tile size and output. */
  public void compare(Engine reference, Engine other, ByteBuffer pixels) {
    byte[] expected = classes(reference, pixels);
    byte[] actual = classes(other, pixels);
    for (int i = 0; i < expected.length; i++) {
      sameCells += expected[i] == actual[i] ? 1 : 0;
    }
    totalCells += expected.length;
  }

  /** The share of output cells that had the same class. */
  public double agreedShare() {
    return (double) sameCells / totalCells;
  }

  /** False if any score was NaN or infinite. */
  public boolean allFinite() {
    return finite;
  }

  private byte[] classes(Engine engine, ByteBuffer pixels) {
    Engine.Slot slot = engine.slots().get(0);
    // A graph that assumes a batch of 1 may get the first tile right, so test the last.
    int lastTile = engine.batchShape().tiles() - 1;
    slot.pixels(lastTile).put(pixels.duplicate().clear());
    WorkerPool.await(slot.submit());
    TileOutputLayout layout = engine.outputLayout();
    byte[] classes =
        new byte
            [layout.valuesAlong(engine.batchShape().width())
                * layout.valuesAlong(engine.batchShape().height())];
    if (layout.kind() == ScoreKind.LABELS) {
      slot.output(lastTile).get(classes);
      return classes;
    }
    FloatBuffer scores = slot.output(lastTile).asFloatBuffer();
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
