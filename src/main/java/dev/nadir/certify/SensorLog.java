package dev.nadir.certify;

import dev.nadir.device.Sensors;
import dev.nadir.system.WorkerPool;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Reads the machine's sensors at intervals, on a thread of its own, while a run lasts. Its creator
 * closes it.
 */
final class SensorLog implements AutoCloseable {
  private static final int MAX_READINGS = 1000;
  private static final int MIN_GAP_SECONDS = 2;
  private final Sensors sensors;
  private final List<SensorSummary.Reading> readings = new ArrayList<>();
  private final CompletableFuture<Boolean> closed = new CompletableFuture<>();
  private final WorkerPool reader = new WorkerPool("sensors", 1);
  private final long gapMs;
  private long startNs = System.nanoTime();

  SensorLog(Sensors sensors, double expectedSeconds) {
    this.sensors = sensors;
    gapMs = (long) (1000 * Math.max(MIN_GAP_SECONDS, expectedSeconds / MAX_READINGS));
  }

  /** Begins to read. */
  synchronized void start() {
    startNs = System.nanoTime();
    reader.execute(
        () -> {
          do {
            read();
          } while (!closesWithin(gapMs));
        });
  }

  private boolean closesWithin(long ms) {
    return closed.copy().completeOnTimeout(false, ms, TimeUnit.MILLISECONDS).join();
  }

  private synchronized void read() {
    double tenthsOfSeconds = Math.rint((System.nanoTime() - startNs) / 1e8);
    Sensors.Reading now = sensors.read();
    readings.add(
        new SensorSummary.Reading(
            tenthsOfSeconds / 10,
            now.temperaturesC(),
            now.clocksMhz(),
            now.powerW(),
            now.throttled()));
  }

  /** Takes a last reading, and returns all the readings with their summary. */
  synchronized SensorSummary finish() {
    read();
    return SensorSummary.of(List.copyOf(readings));
  }

  @Override
  public void close() {
    closed.complete(true);
    reader.close();
  }
}
