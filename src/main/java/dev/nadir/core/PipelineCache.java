package dev.nadir.core;

import dev.nadir.engine.Engine;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.engine.select.ParityTiles;
import dev.nadir.engine.select.Workload;
import dev.nadir.pipeline.Pipeline;
import dev.nadir.pipeline.StageClock;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one engine open, with its pipeline, for as long as images want tiles of its size. An image
 * that wants another size waits for the running ones, and then replaces the engine. Only one is
 * kept, as a small GPU has no memory for two.
 *
 * <p>Thread-safe. Its creator closes it.
 */
final class PipelineCache implements AutoCloseable {
  /** What an engine is opened for. */
  record Key(int tileWidth, int tileHeight, Workload workload) {}

  /**
   * An open engine, and the pipeline around it.
   *
   * @param awaitsImagery whether it is to be opened again for the first image, to be checked on
   *     that
   */
  record Entry(Key key, Engine engine, Pipeline pipeline, boolean awaitsImagery) {
    boolean serves(Key wanted, @Nullable ParityTiles imagery) {
      return key.equals(wanted) && !(awaitsImagery && imagery != null);
    }
  }

  private final EngineFactory engines;
  private final int threads;
  private final StageClock clock;

  /** Running an image takes the read lock. Replacing or closing the engine takes the write lock. */
  private final ReadWriteLock lock = new ReentrantReadWriteLock();

  private volatile @Nullable Entry current;
  private boolean closed;

  PipelineCache(EngineFactory engines, int threads, StageClock clock) {
    this.engines = engines;
    this.threads = threads;
    this.clock = clock;
  }

  /**
   * Does some work with the engine for {@code key}, which stays open until the work returns. {@code
   * imagery} is what the work will map, if anything.
   */
  <T> T use(Key key, @Nullable ParityTiles imagery, Function<Entry, T> work) {
    Entry entry = lockEntry(key, imagery);
    try {
      return work.apply(entry);
    } finally {
      lock.readLock().unlock();
    }
  }

  /**
   * Returns with the read lock held. That is taken before the write lock is released, so that no
   * other image can replace the engine in between.
   */
  @SuppressWarnings("LockNotBeforeTry") // The caller unlocks it.
  private Entry lockEntry(Key key, @Nullable ParityTiles imagery) {
    lock.readLock().lock();
    Entry entry = current;
    if (entry != null && entry.serves(key, imagery)) {
      return entry;
    }
    lock.readLock().unlock();
    lock.writeLock().lock();
    try {
      entry = openIfNeeded(key, imagery);
      lock.readLock().lock();
      return entry;
    } finally {
      lock.writeLock().unlock();
    }
  }

  private Entry openIfNeeded(Key key, @Nullable ParityTiles imagery) {
    if (closed) {
      throw new IllegalStateException("the segmenter is closed");
    }
    Entry entry = current;
    if (entry == null || !entry.serves(key, imagery)) {
      closeCurrent();
      // The factory is not thread-safe, so every user of it locks it.
      synchronized (engines) {
        Engine engine = engines.open(key.tileWidth, key.tileHeight, key.workload, imagery);
        entry =
            new Entry(key, engine, new Pipeline(engine, threads, clock), engines.awaitsImagery());
      }
      current = entry;
    }
    return entry;
  }

  /** The engine that is open now, if one is. */
  Optional<Engine> currentEngine() {
    return Optional.ofNullable(current).map(Entry::engine);
  }

  private void closeCurrent() {
    Entry entry = current;
    current = null;
    if (entry != null) {
      entry.pipeline.close();
      entry.engine.close();
    }
  }

  /** Frees the engine's memory, unless an image is using it. The next image opens it again. */
  void releaseIfIdle() {
    if (lock.writeLock().tryLock()) {
      try {
        closeCurrent();
      } finally {
        lock.writeLock().unlock();
      }
    }
  }

  /** Waits for running images, and frees the engine. Closing twice is harmless. */
  @Override
  public void close() {
    lock.writeLock().lock();
    try {
      closed = true;
      closeCurrent();
    } finally {
      lock.writeLock().unlock();
    }
  }
}
