package dev.nadir.pipeline;

import dev.nadir.NadirException;
import dev.nadir.engine.Engine;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.pipeline.StageClock.Stage;
import dev.nadir.pixels.PixelBuffer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;

/**
 * Keeps an engine's slots full. Tiles are read into buffers of the feeder's, so a slow file never
 * holds a slot. A batch takes whichever tiles are ready, from any image. It waits to be full only
 * while more tiles are being read. Thread-safe.
 */
final class EngineFeeder {
  /** Buffers beyond those of one batch may take this much memory. */
  private static final int MAX_SPARE_BYTES = 64 << 20;

  /** A tile that is read, and waits for a slot. */
  private record ReadyTile(
      PixelBuffer pixels, Consumer<ByteBuffer> saveOutput, CompletableFuture<Void> saved) {}

  private final Engine engine;
  private final BatchShape shape;
  private final Executor workers;
  private final StageClock clock;
  private final int bufferCount;

  /** It is fair, so that a large image cannot keep a small one waiting. */
  private final Semaphore freeBuffers;

  // This object's lock guards these four.
  private final Deque<PixelBuffer> idleBuffers = new ArrayDeque<>();
  private final Deque<Engine.Slot> idleSlots;
  private final Deque<ReadyTile> readyTiles = new ArrayDeque<>();
  private int tilesBeingRead;

  EngineFeeder(Engine engine, Executor workers, int threads, StageClock clock) {
    this.engine = engine;
    this.workers = workers;
    this.clock = clock;
    shape = engine.batchShape();
    idleSlots = new ArrayDeque<>(engine.slots());
    long tileBytes = (long) shape.width() * shape.height() * engine.inputFormat().pixelBytes();
    bufferCount = shape.tiles() + (int) Math.min(threads, MAX_SPARE_BYTES / tileBytes);
    freeBuffers = new Semaphore(bufferCount, /* fair= */ true);
  }

  /** The most tiles that can be in its buffers and in the engine at once. */
  int capacity() {
    return bufferCount + engine.slots().size() * shape.tiles();
  }

  /** Waits for a buffer. The caller must then pass it to {@link #infer} or to {@link #cancel}. */
  PixelBuffer takeBuffer() {
    try {
      freeBuffers.acquire();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new NadirException("interrupted", e);
    }
    synchronized (this) {
      PixelBuffer buffer = idleBuffers.isEmpty() ? allocateBuffer() : idleBuffers.pop();
      tilesBeingRead++;
      return buffer;
    }
  }

  private PixelBuffer allocateBuffer() {
    try {
      return PixelBuffer.allocate(shape.width(), shape.height(), engine.inputFormat());
    } catch (OutOfMemoryError e) {
      freeBuffers.release();
      throw e;
    }
  }

  /**
   * Runs the model on a buffer. The result is done when {@code saveOutput} has copied the output,
   * on one of the workers.
   */
  CompletableFuture<Void> infer(PixelBuffer pixels, Consumer<ByteBuffer> saveOutput) {
    ReadyTile tile = new ReadyTile(pixels, saveOutput, new CompletableFuture<>());
    synchronized (this) {
      tilesBeingRead--;
      readyTiles.add(tile);
    }
    startBatches();
    return tile.saved;
  }

  /** Takes back a buffer that the model need not see. */
  void cancel(PixelBuffer pixels) {
    synchronized (this) {
      tilesBeingRead--;
    }
    release(pixels);
    startBatches();
  }

  private void release(PixelBuffer pixels) {
    synchronized (this) {
      idleBuffers.push(pixels);
    }
    freeBuffers.release();
  }

  private void startBatches() {
    while (true) {
      Engine.Slot slot;
      List<ReadyTile> batch = new ArrayList<>();
      synchronized (this) {
        boolean waitsForMore = readyTiles.size() < shape.tiles() && tilesBeingRead > 0;
        if (idleSlots.isEmpty() || readyTiles.isEmpty() || waitsForMore) {
          return;
        }
        slot = idleSlots.pop();
        while (batch.size() < shape.tiles() && !readyTiles.isEmpty()) {
          batch.add(readyTiles.remove());
        }
      }
      run(slot, batch);
    }
  }

  /** If the engine fails, every tile of the batch fails with it. */
  @SuppressWarnings("FutureReturnValueIgnored") // Each tile has a future of its own for a failure.
  private void run(Engine.Slot slot, List<ReadyTile> batch) {
    for (int place = 0; place < batch.size(); place++) {
      ByteBuffer samples = batch.get(place).pixels.samples();
      slot.pixels(place).put(0, samples, 0, samples.capacity());
      release(batch.get(place).pixels);
    }
    CompletableFuture<Void> inferred =
        CompletableFuture.allOf().thenCompose(now -> clock.timeAsync(Stage.INFER, slot::submit));
    inferred.whenCompleteAsync((done, failure) -> finish(slot, batch, inferred), workers);
  }

  private void finish(Engine.Slot slot, List<ReadyTile> batch, CompletableFuture<Void> inferred) {
    for (int place = 0; place < batch.size(); place++) {
      ReadyTile tile = batch.get(place);
      try {
        inferred.join();
        tile.saveOutput.accept(slot.output(place));
        tile.saved.complete(null);
      } catch (RuntimeException | Error failure) {
        tile.saved.completeExceptionally(failure);
      }
    }
    synchronized (this) {
      idleSlots.push(slot);
    }
    startBatches();
  }
}
