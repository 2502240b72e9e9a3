package dev.nadir.stream.source;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** Passes on what the user should know, without repeating a fault that lasts. Thread-safe. */
public final class Warnings implements Consumer<String> {
  private static final long REPEAT_NS = Duration.ofMinutes(1).toNanos();

  private final Consumer<String> listener;
  private final Map<String, Long> saidAtNs = new HashMap<>();

  /** {@code listener} gets whole lines. */
  public Warnings(Consumer<String> listener) {
    this.listener = listener;
  }

  /** Warns, unless the same was said in the last minute. */
  @Override
  public synchronized void accept(String warning) {
    long now = System.nanoTime();
    saidAtNs.values().removeIf(at -> now - at > REPEAT_NS);
    if (saidAtNs.putIfAbsent(warning, now) == null) {
      listener.accept("warning: " + warning);
    }
  }

  /** Says that a fault is over, so that its return is news again. */
  public synchronized void recovered(String news) {
    saidAtNs.clear();
    listener.accept(news);
  }
}
