package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the user asked of the engine.
 *
 * @param device a profile's name or file; null to detect the device
 * @param dlaCore outranks the profile's; null to leave it
 * @param rebuild whether to build a plan though the cache has one
 * @param listener hears what takes long or goes wrong while an engine is opened
 */
public record EngineOptions(
    Backend backend,
    Precision precision,
    int threads,
    @Nullable String device,
    @Nullable Integer dlaCore,
    boolean rebuild,
    Consumer<String> listener) {
  private static final int MAX_THREADS = 256;

  /** Checks the values. */
  public EngineOptions {
    requireThreads(threads);
    if (dlaCore != null && (dlaCore < 0 || dlaCore > 1)) {
      throw new BadInputException("--dla must be 0 or 1, not " + dlaCore);
    }
  }

  /** Options that leave the device to be detected, and say nothing. */
  public static EngineOptions of(Backend backend, Precision precision, int threads) {
    return new EngineOptions(backend, precision, threads, null, null, false, message -> {});
  }

  /** The same for the CPU back end. */
  public static EngineOptions onCpu(Precision precision, int threads) {
    return of(Backend.CPU, precision, threads);
  }

  /** These options, with a back end and a precision that are asked for by name. */
  public EngineOptions asking(Backend newBackend, Precision newPrecision, boolean newRebuild) {
    return new EngineOptions(
        newBackend, newPrecision, threads, device, dlaCore, newRebuild, listener);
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
}
