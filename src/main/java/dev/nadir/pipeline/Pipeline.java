package dev.nadir.pipeline;

import dev.nadir.confidence.Confidence;
import dev.nadir.engine.Engine;
import dev.nadir.message.Progress;
import dev.nadir.system.WorkerPool;

/**
 * Takes images from pixels to classes, on one engine. Files, video frames, HTTP requests and
 * scoring all go through it. {@link ImageScheduler#startPass} and {@link ImageScheduler#startTile}
 * show the stages:
 *
 * <pre>
 * read    >   infer    >   save outputs   >   blend and classify   >   write
 * workers     engine       workers            workers                  workers, led by a thread for each image
 * </pre>
 *
 * <p>Its threads and buffers last as long as it does. Any number of threads may run images at once,
 * and share the engine's batches. Its creator closes it, after those runs have ended and before
 * closing the engine.
 */
public final class Pipeline implements AutoCloseable {
  /**
   * What a run found.
   *
   * @param tiles how many went through the model
   * @param tilesSkipped how many had no valid pixel, and did not
   */
  public record Result(int tiles, int tilesSkipped, Confidence confidence) {}

  final Engine engine;
  final StageClock clock;
  final WorkerPool workers;

  /** A thread for each image that is being written, so that a slow disk delays only its own. */
  final WorkerPool writers = WorkerPool.growing("write");

  final EngineFeeder feeder;

  private final WorkspacePool workspaces;

  /** A pipeline with {@code threads} workers, which adds its stages' times to {@code clock}. */
  public Pipeline(Engine engine, int threads, StageClock clock) {
    this.engine = engine;
    this.clock = clock;
    workers = new WorkerPool("work", threads);
    feeder = new EngineFeeder(engine, workers, threads, clock);
    workspaces = new WorkspacePool(engine, feeder.capacity(), threads);
  }

  /**
   * Runs one image, and returns when its sinks have every row. A failure in any stage, or an
   * interrupt, is thrown once, after all work on the image has stopped.
   */
  public Result run(ImageJob job, Progress progress) {
    if (!job.resampled().format().equals(engine.inputFormat())) {
      throw new IllegalArgumentException(
          "the engine takes " + engine.inputFormat() + ", not " + job.resampled().format());
    }
    Workspace workspace = workspaces.take(job);
    try {
      return new ImageScheduler(this, job, workspace, progress).run();
    } finally {
      workspaces.giveBack(workspace);
    }
  }

  @Override
  public void close() {
    writers.close();
    workers.close();
  }
}
