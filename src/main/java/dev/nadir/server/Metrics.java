package dev.nadir.server;

import dev.nadir.pipeline.StageClock;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.live.LiveView;
import dev.nadir.stream.RunStats;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/** Registers Nadir's own meters, which Prometheus reads from {@code /q/metrics}. */
@Singleton
final class Metrics {
  private final MeterRegistry registry;
  private final ModelPool models;
  private final JobQueue jobs;
  private final SegmentRoutes segmentRoutes;
  private final ProblemMapper problems;
  private final Optional<LiveView> liveView;

  Metrics(
      MeterRegistry registry,
      ServerInputs inputs,
      JobQueue jobs,
      SegmentRoutes segmentRoutes,
      ProblemMapper problems) {
    this.registry = registry;
    this.jobs = jobs;
    this.segmentRoutes = segmentRoutes;
    this.problems = problems;
    models = inputs.models();
    liveView = inputs.liveView();
  }

  void register(@Observes StartupEvent event) {
    for (StageClock.Stage stage : StageClock.Stage.values()) {
      counter("nadir.stage.seconds", () -> busySeconds(stage))
          .tag("stage", stage.toString())
          .description("Time for which a stage of the pipeline was at work")
          .register(registry);
    }
    registerQueueDepth("jobs", jobs::unfinishedCount);
    registerQueueDepth("requests", segmentRoutes::admittedCount);
    counter("nadir.requests.dropped", problems::droppedRequestCount)
        .description("Requests that were answered with 429")
        .register(registry);
    counter("nadir.frames.dropped", () -> frameCount(RunStats.Snapshot::framesDropped))
        .description("Live frames that were not segmented")
        .register(registry);
    counter("nadir.frames.segmented", () -> frameCount(RunStats.Snapshot::framesSegmented))
        .description("Live frames that were segmented")
        .register(registry);
  }

  /** Micrometer holds a counter's object weakly, so it is given this bean, which lives on. */
  private FunctionCounter.Builder<Metrics> counter(String name, DoubleSupplier value) {
    return FunctionCounter.builder(name, this, metrics -> value.getAsDouble());
  }

  private void registerQueueDepth(String queue, Supplier<Number> depth) {
    Gauge.builder("nadir.queue.depth", depth)
        .tag("queue", queue)
        .description("Work that is waiting or running")
        .register(registry);
  }

  private double busySeconds(StageClock.Stage stage) {
    long busyNs =
        models.openCores().values().stream().mapToLong(core -> core.stages().busyNs(stage)).sum();
    return busyNs / 1e9;
  }

  private double frameCount(Function<RunStats.Snapshot, Long> count) {
    return liveView.flatMap(LiveView::statistics).map(count).orElse(0L).doubleValue();
  }
}
