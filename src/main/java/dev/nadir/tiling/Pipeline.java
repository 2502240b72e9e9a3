package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.Progress;
import dev.nadir.Workers;
import dev.nadir.engine.Engine;
import dev.nadir.graph.ScoreKind;
import dev.nadir.raster.Coverage;
import dev.nadir.raster.Raster;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;

/**
 * One image's way from pixels to mask. The stages overlap:
 *
 * <pre>
 * read and cut  >  infer  >  blend and classify  >  write
 * reader threads   engine    the calling thread     a writer thread
 * </pre>
 *
 * The engine's slots bound the first queue, and two bands bound the second. A failure in any stage
 * surfaces once, from {@link #run}, after every stage has stopped.
 */
final class Pipeline {
  private record Flight(Load load, CompletableFuture<Void> inferred) {}

  private final Loads loads;
  private final Grid grid;
  private final Raster image;
  private final Raster seen;
  private final Sinks sinks;
  private final Stitcher stitcher;
  private final Deque<Flight> inFlight = new ArrayDeque<>();
  private Band band;
  private Band bandBeingWritten;
  private CompletableFuture<Void> written = CompletableFuture.allOf();
  private long nextRun;
  private int tilesSkipped;

  /** {@code seen} is {@code image} at the resolution that the model is to see. */
  Pipeline(Loads loads, Grid grid, Raster image, Raster seen, Sinks sinks, int classCount) {
    Engine engine = loads.engine();
    this.loads = loads;
    this.grid = grid;
    this.image = image;
    this.seen = seen;
    this.sinks = sinks;
    int rows = grid.y().maxFinalPixels();
    if ((long) rows * image.width()
        > Math.min(Integer.MAX_VALUE - 8, Runtime.getRuntime().maxMemory() / 3)) {
      throw new BadInputException(
          image.path(),
          "one row of tiles covers "
              + image.width()
              + " x "
              + rows
              + " pixels, which is more than memory holds; use a smaller --tile");
    }
    stitcher =
        engine.output().kind() == ScoreKind.LABELS
            ? new LabelCropper(grid, classCount)
            : new ScoreBlender(grid, engine.output());
    band = Band.allocate(image.width(), rows, sinks.confidence() != null);
    bandBeingWritten =
        grid.y().count > 1 ? Band.allocate(image.width(), rows, sinks.confidence() != null) : band;
  }

  /** Runs every tile, and returns how many had no data and were skipped. */
  int run(int readerThreads, Progress progress) {
    seen.expectRows(loads.engine().batch().height());
    try (Workers readers = new Workers("read", readerThreads);
        Workers writer = new Workers("write", 1)) {
      try {
        for (launch(readers); !inFlight.isEmpty(); launch(readers)) {
          Workers.await(inFlight.element().inferred());
          inFlight.element().load().cuts().forEach(cut -> stitch(cut, writer, progress));
          loads.giveBack(inFlight.remove().load());
        }
        Workers.await(written);
      } finally {
        // The slots outlive this run, so nothing may still be using them. Only the first failure is
        // news.
        for (Flight flight : inFlight) {
          flight.inferred().exceptionally(later -> null).join();
          loads.giveBack(flight.load());
        }
      }
    }
    return tilesSkipped;
  }

  /** Starts tiles on every free slot. It waits for one only when it has none. */
  private void launch(Workers readers) {
    while (nextRun < (long) grid.tiles() * grid.views()) {
      Load load = inFlight.isEmpty() ? loads.take() : loads.poll();
      if (load == null) {
        return;
      }
      nextRun = load.assign(grid, nextRun);
      inFlight.add(
          new Flight(
              load,
              CompletableFuture.completedFuture(load)
                  .thenComposeAsync(ready -> ready.cutAndSubmit(grid, image, seen), readers)));
    }
  }

  private void stitch(Load.Cut cut, Workers writer, Progress progress) {
    loads.stages().of(StageClock.Stage.BLEND).time(() -> blend(cut));
    if (cut.view == grid.views() - 1) {
      if (grid.column(cut.tile) == grid.x().count - 1) {
        write(grid.finalPixels(cut.tile).height(), writer);
      }
      progress.update(cut.tile + 1, grid.tiles());
    }
  }

  private void blend(Load.Cut cut) {
    if (cut.view == 0) {
      stitcher.begin(cut.tile);
      tilesSkipped += cut.output == null ? 1 : 0;
    }
    if (cut.output != null) {
      stitcher.add(cut.tile, cut.view, cut.output);
    }
    if (cut.view == grid.views() - 1) {
      if (cut.coverage != Coverage.NONE) {
        stitcher.classify(cut.tile, band);
      }
      band.punch(grid.finalPixels(cut.tile), cut.coverage, cut.holes);
    }
  }

  private void write(int rows, Workers writer) {
    Workers.await(written);
    Band finished = band;
    band = bandBeingWritten;
    bandBeingWritten = finished;
    written =
        CompletableFuture.runAsync(
            () -> loads.stages().of(StageClock.Stage.WRITE).time(() -> sinks.write(finished, rows)),
            writer);
  }
}
