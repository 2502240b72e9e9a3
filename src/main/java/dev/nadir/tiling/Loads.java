package dev.nadir.tiling;

import static java.util.Objects.requireNonNull;

import dev.nadir.NadirException;
import dev.nadir.engine.Engine;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * An engine's slots, which images that are segmented at the same time take in turn. Thread-safe.
 */
final class Loads {
  private final Engine engine;
  private final StageClock stages;
  private final BlockingQueue<Load> idle = new LinkedBlockingQueue<>();

  /** Fair, so that a large image cannot keep a small one waiting. */
  private final Semaphore turns;

  Loads(Engine engine, StageClock stages) {
    this.engine = engine;
    this.stages = stages;
    engine.slots().forEach(slot -> idle.add(new Load(slot, engine.batch(), stages)));
    turns = new Semaphore(idle.size(), true);
  }

  Engine engine() {
    return engine;
  }

  /** Waits for a free one. */
  Load take() {
    return requireNonNull(poll(Long.MAX_VALUE));
  }

  /** A free one that no one else is waiting for. */
  @Nullable Load poll() {
    return poll(0);
  }

  private @Nullable Load poll(long waitNs) {
    try {
      return turns.tryAcquire(waitNs, TimeUnit.NANOSECONDS) ? idle.remove() : null;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new NadirException("interrupted", e);
    }
  }

  void giveBack(Load load) {
    idle.add(load);
    turns.release();
  }

  StageClock stages() {
    return stages;
  }
}
