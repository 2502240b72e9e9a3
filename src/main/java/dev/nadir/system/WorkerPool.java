package dev.nadir.system;

import dev.nadir.NadirException;
import dev.nadir.annotation.Internal;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;

/**
 * A pool of daemon threads, which never keep the JVM running. They are named after their job, such
 * as {@code nadir-read-1}, so that a profile is easy to read. Its creator closes it.
 */
@Internal
public final class WorkerPool implements java.util.concurrent.Executor, Workers, AutoCloseable {
  private final ExecutorService pool;
  private final int threads;

  /** A pool that starts its threads when there is work. */
  public WorkerPool(String job, int threads) {
    this(Executors.newFixedThreadPool(threads, daemonsNamed(job)), threads);
  }

  private WorkerPool(ExecutorService pool, int threads) {
    this.pool = pool;
    this.threads = threads;
  }

  /** A pool with a thread for each piece of work that is running, so that none has to wait. */
  public static WorkerPool growing(String job) {
    return new WorkerPool(Executors.newCachedThreadPool(daemonsNamed(job)), Integer.MAX_VALUE);
  }

  private static ThreadFactory daemonsNamed(String job) {
    AtomicInteger started = new AtomicInteger();
    return work -> {
      Thread thread = new Thread(work, "nadir-" + job + "-" + started.incrementAndGet());
      thread.setDaemon(true);
      return thread;
    };
  }

  @Override
  public void forEach(int parts, IntConsumer work) {
    if (parts <= 1) {
      THIS_THREAD.forEach(parts, work);
      return;
    }
    AtomicInteger nextPart = new AtomicInteger();
    Runnable takeParts =
        () -> {
          for (int part = nextPart.getAndIncrement();
              part < parts;
              part = nextPart.getAndIncrement()) {
            work.accept(part);
          }
        };
    CompletableFuture<?>[] running = new CompletableFuture<?>[Math.min(parts, threads)];
    Arrays.setAll(running, thread -> CompletableFuture.runAsync(takeParts, pool));
    CompletableFuture<Void> all = CompletableFuture.allOf(running);
    // An interrupt must not end the wait, as the parts use the caller's memory.
    all.exceptionally(failure -> null).join();
    await(all);
  }

  @Override
  public void execute(Runnable work) {
    pool.execute(work);
  }

  /** Waits for a result. A failure is thrown as it was thrown in the worker. */
  public static <T> T await(Future<T> future) {
    try {
      return future.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure
          ? failure
          : new NadirException(String.valueOf(e.getCause()), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new NadirException("interrupted", e);
    }
  }

  /**
   * Waits for all submitted work to end, even if this thread is interrupted. The work may be using
   * native memory that the caller frees next.
   */
  @Override
  public void close() {
    pool.shutdown();
    boolean interrupted = false;
    while (!pool.isTerminated()) {
      try {
        pool.awaitTermination(1, TimeUnit.DAYS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
