package dev.nadir.pipeline;

import dev.nadir.confidence.Confidence;
import dev.nadir.confidence.Content;
import dev.nadir.confidence.ContentCheck;
import dev.nadir.message.Progress;
import dev.nadir.pipeline.StageClock.Stage;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One image's way through the {@link Pipeline}. The calling thread only starts work and waits for
 * it. Each stage is a future that begins when the futures that it needs are done, so no worker ever
 * waits for another stage.
 */
final class ImageScheduler {
  private static final CompletableFuture<Void> DONE = CompletableFuture.allOf();

  private final Pipeline pipeline;
  private final ImageJob job;
  private final Workspace workspace;
  private final TileGrid grid;
  private final TileReader reader;
  private final Progress progress;

  /** For each tile in flight, from the oldest, the end of its classifying. */
  private final Deque<CompletableFuture<Void>> tilesInFlight = new ArrayDeque<>();

  /** Done when every pass that was started has left the engine. */
  private CompletableFuture<Void> allSaved = DONE;

  /** Done when every tile that was started is classified. */
  private CompletableFuture<Void> allClassified = DONE;

  /** For each of the workspace's strips, the end of its last write. */
  private final List<CompletableFuture<Void>> stripWritten =
      new ArrayList<>(Collections.nCopies(Workspace.STRIPS, DONE));

  private CompletableFuture<Void> allWritten = DONE;

  /** Set when the run is over, so that after a failure the queued stages do nothing. */
  private volatile boolean stopped;

  private final Confidence confidence = new Confidence();
  private Content frameContent = Content.GROUND;
  private int tilesFinished;
  private int tilesSkipped;

  ImageScheduler(Pipeline pipeline, ImageJob job, Workspace workspace, Progress progress) {
    this.pipeline = pipeline;
    this.job = job;
    this.workspace = workspace;
    this.progress = progress;
    grid = workspace.grid;
    reader = new TileReader(job, workspace);
  }

  Pipeline.Result run() {
    job.resampled().sizeCacheForWindowHeight(pipeline.engine.batchShape().height());
    frameContent = ContentCheck.ofFrame(job.image(), job.resampled(), workspace.patch);
    if (job.sinks().scores() != null && workspace.stitcher instanceof ScoreStitcher scores) {
      job.sinks().scores().begin(scores.scoreGrid());
    }
    if (grid.tiles() > 1) {
      // This starts the clock of a progress bar, as the first few tiles may end at the same time.
      progress.update(0, grid.tiles());
    }
    try {
      for (int tile = 0; tile < grid.tiles(); tile++) {
        // A tile reuses the task of the one that is this many tiles before it.
        finishTilesBefore(tile - workspace.tilesInFlight() + 1);
        for (int view = 0; view < grid.views(); view++) {
          startPass(tile, view);
        }
        startTile(tile);
      }
      finishTilesBefore(grid.tiles());
      WorkerPool.await(allWritten);
    } finally {
      // The workspace goes to another image next, so nothing may still be using it.
      // If there is a failure, the first one is already being thrown, and later ones are dropped.
      stopped = true;
      CompletableFuture.allOf(allSaved, allClassified, allWritten)
          .exceptionally(later -> null)
          .join();
    }
    return new Pipeline.Result(grid.tiles() - tilesSkipped, tilesSkipped, confidence);
  }

  /** A pass is one view of one tile. This reads it, runs the model on it, and saves the output. */
  private void startPass(int tile, int view) {
    PixelBuffer buffer = pipeline.feeder.takeBuffer();
    CompletableFuture<Void> saved =
        DONE.thenComposeAsync(now -> readAndInfer(tile, view, buffer), pipeline.workers);
    allSaved = CompletableFuture.allOf(allSaved, saved);
  }

  private CompletableFuture<Void> readAndInfer(int tile, int view, PixelBuffer buffer) {
    AtomicBoolean wasRead = new AtomicBoolean();
    try {
      stage(Stage.READ, () -> wasRead.set(reader.read(tile, view, buffer))).run();
    } finally {
      if (!wasRead.get()) {
        pipeline.feeder.cancel(buffer);
      }
    }
    return wasRead.get() ? pipeline.feeder.infer(buffer, output -> save(tile, view, output)) : DONE;
  }

  private void save(int tile, int view, ByteBuffer output) {
    stage(Stage.BLEND, () -> workspace.stitcher.save(tile, view, output)).run();
  }

  /** Blends and classifies a tile whose passes are all started, and writes its row when it ends. */
  private void startTile(int tile) {
    int strip = grid.row(tile) % Workspace.STRIPS;
    CompletableFuture<Void> classified =
        CompletableFuture.allOf(allSaved, stripWritten.get(strip))
            .thenRunAsync(stage(Stage.BLEND, () -> classify(tile)), pipeline.workers);
    tilesInFlight.add(classified);
    allClassified = CompletableFuture.allOf(allClassified, classified);
    if (grid.endsRow(tile)) {
      allWritten =
          CompletableFuture.allOf(allClassified, allWritten)
              .thenRunAsync(stage(Stage.WRITE, () -> writeRowOf(tile)), pipeline.writers);
      stripWritten.set(strip, allWritten);
    }
  }

  private Runnable stage(Stage stage, Runnable work) {
    return () -> {
      if (!stopped) {
        pipeline.clock.time(stage, work);
      }
    };
  }

  private void classify(int tile) {
    TileTask task = workspace.taskOf(tile);
    MaskStrip strip = workspace.stripOf(tile);
    task.confidence = new Confidence();
    if (frameContent != Content.GROUND) {
      task.content = frameContent;
    }
    if (task.validity != Validity.NONE || job.sinks().scores() != null) {
      workspace.stitcher.classify(task, strip, job.sinks().scores());
    }
    if (task.content != Content.GROUND) {
      strip.fillConfidence(task.pixels, workspace.sampler.guessProbability());
    }
    strip.applyNoData(task);
  }

  private void writeRowOf(int tile) {
    job.sinks().write(workspace.stripOf(tile), grid.finalPixels(tile).height(), pipeline.workers);
  }

  /** Waits for the tiles before {@code end}, and also collects any later ones that are done. */
  private void finishTilesBefore(int end) {
    while (tilesFinished < end || (!tilesInFlight.isEmpty() && tilesInFlight.element().isDone())) {
      WorkerPool.await(tilesInFlight.remove());
      TileTask task = workspace.taskOf(tilesFinished++);
      confidence.addAll(task.confidence);
      tilesSkipped += task.skipped ? 1 : 0;
      progress.update(tilesFinished, grid.tiles());
    }
  }
}
