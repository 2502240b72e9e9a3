package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;

/** What the user asked of the engine. */
public record EngineOptions(Backend backend, Precision precision, int threads) {
  private static final int MAX_THREADS = 256;

  /** Checks the values. */
  public EngineOptions {
    requireThreads(threads);
  }

  /** Refuses a number of threads that is out of range. */
  public static int requireThreads(int threads) {
    if (threads < 1 || threads > MAX_THREADS) {
      throw new BadInputException(
          "--threads must be from 1 to " + MAX_THREADS + ", not " + threads);
    }
    return threads;
  }

  /** One thread for each core. */
  public static int defaultThreads() {
    return Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
  }

  /** The CPU back end. */
  public static EngineOptions onCpu(Precision precision, int threads) {
    return new EngineOptions(Backend.CPU, precision, threads);
  }
}
