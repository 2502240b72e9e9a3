package dev.nadir.engine;

import dev.nadir.NadirException;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.kernels.Kernels;
import dev.nadir.pixels.SampleFormat;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Runs one model on batches of tiles of one size. Work is asynchronous: while one {@link Slot}
 * runs, others are filled or read, so that transfers and the work around the network overlap
 * compute.
 *
 * <p>Whoever opens an engine closes it, and must not touch its slots afterwards. Closing waits for
 * work in flight, and closing twice is harmless.
 */
public interface Engine extends AutoCloseable {

  /** The back end, for reports. Callers must not act on it. */
  Backend backend();

  /** The number format that the network runs in; {@code AUTO} if that is not known. */
  Precision precision();

  /** For reports: the kernels that compute its convolutions, if it runs on the CPU. */
  default Optional<Kernels> kernels() {
    return Optional.empty();
  }

  /** The number and size of the tiles that a slot holds. */
  BatchShape batchShape();

  /** How many tiles it works on at the same time. With fewer, some of it is idle. */
  default int tilesAtOnce() {
    return batchShape().tiles();
  }

  /** What each pixel of a tile holds. */
  default SampleFormat inputFormat() {
    return SampleFormat.RGB_BYTES;
  }

  /** The layout of each tile's output. */
  TileOutputLayout outputLayout();

  /** All of its slots. Keeping every one in flight keeps the engine busy. */
  List<Slot> slots();

  /**
   * Loads a second copy of the network, for timing it alone. The caller closes the copy. This may
   * be called after the engine is closed.
   */
  TimedNetwork loadForTiming(TimedNetwork.Modes modes);

  @Override
  void close();

  /**
   * Native buffers for one batch. One thread uses a slot at a time, and different slots at once.
   */
  interface Slot {
    /** A tile's pixels in the {@link Engine#inputFormat}, row after row. */
    ByteBuffer pixels(int tile);

    /**
     * A tile's output, in native byte order. It is valid from the end of one run to the start of
     * the next.
     */
    ByteBuffer output(int tile);

    /**
     * Starts a run. The buffers belong to the engine until the future is done; it fails with a
     * {@link NadirException}.
     */
    CompletableFuture<Void> submit();
  }
}
