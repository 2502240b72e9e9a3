package dev.nadir.bench;

import dev.nadir.engine.Engine;
import dev.nadir.engine.TestPattern;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.DoubleStream;

/**
 * Times an engine as the pipeline uses it, on a fixed tile, by the host's clock. A query is one run
 * of a slot. Timing goes on until both {@code durationSeconds} and {@code iterations} are reached.
 */
public record EngineBench(double warmUpMs, double durationSeconds, int iterations) {
  private record Query(Engine.Slot slot, long startNs, CompletableFuture<Long> endNs) {}

  /** The latencies of a run's queries, and their rate. */
  public record Timing(Statistics latencyMs, double queriesPerSecond) {}

  /** Times the engine with {@code inFlight} of its slots running at once. */
  public Timing run(Engine engine, int inFlight) {
    List<Engine.Slot> slots = engine.slots().subList(0, inFlight);
    ByteBuffer pattern =
        TestPattern.convert(
            TestPattern.rgbTile(engine.batchShape().width(), engine.batchShape().height()),
            engine.inputFormat(),
            Normalisation.ZERO_TO_ONE);
    for (Engine.Slot slot : slots) {
      for (int tile = 0; tile < engine.batchShape().tiles(); tile++) {
        slot.pixels(tile).put(pattern.duplicate());
      }
    }
    if (warmUpMs > 0) {
      time(slots, warmUpMs / 1000, 1);
    }
    return time(slots, durationSeconds, iterations);
  }

  /** The tiles a second with every slot in flight, as the pipeline runs an engine. */
  public double tilesPerSecond(Engine engine) {
    return run(engine, engine.slots().size()).queriesPerSecond() * engine.batchShape().tiles();
  }

  private static Timing time(List<Engine.Slot> slots, double minSeconds, int minQueries) {
    DoubleStream.Builder latenciesMs = DoubleStream.builder();
    Deque<Query> running = new ArrayDeque<>();
    long startNs = System.nanoTime();
    long lastEndNs = startNs;
    slots.forEach(slot -> running.add(submit(slot)));
    long submitted = slots.size();
    while (!running.isEmpty()) {
      Query query = running.remove();
      long queryEndNs = WorkerPool.await(query.endNs());
      lastEndNs = Math.max(lastEndNs, queryEndNs);
      latenciesMs.add((queryEndNs - query.startNs()) / 1e6);
      if (submitted < minQueries || (lastEndNs - startNs) / 1e9 < minSeconds) {
        running.add(submit(query.slot()));
        submitted++;
      }
    }
    double[] all = latenciesMs.build().toArray();
    return new Timing(
        Statistics.of(all.length, i -> all[i]), all.length * 1e9 / (lastEndNs - startNs));
  }

  private static Query submit(Engine.Slot slot) {
    return new Query(slot, System.nanoTime(), slot.submit().thenApply(done -> System.nanoTime()));
  }
}
