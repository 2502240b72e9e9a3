package dev.nadir.pipeline;

import dev.nadir.BadInputException;
import dev.nadir.confidence.ContentCheck;
import dev.nadir.engine.Engine;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * All the memory that one image needs on its way through the pipeline. It is reused for the next
 * image of the same {@link Shape}, so that the frames of a video allocate no buffers.
 */
final class Workspace {
  /** All that decides the buffers' sizes. */
  record Shape(
      Window image, Window resampled, Tiling tiling, int classCount, boolean withConfidence) {
    static Shape of(ImageJob job) {
      return new Shape(
          job.image().bounds(),
          job.resampled().bounds(),
          job.tiling(),
          job.classCount(),
          job.sinks().confidence() != null);
    }
  }

  /** One strip is filled while the other is written. */
  static final int STRIPS = 2;

  private static final long MAX_ARRAY_LENGTH = Integer.MAX_VALUE - 8;

  final Shape shape;
  final TileGrid grid;
  final Stitcher stitcher;
  final ConfidenceSampler sampler;
  final long bytes;

  /** For {@link ContentCheck#ofFrame}. */
  final PixelBuffer patch;

  private final ArrayRecycler arrays = new ArrayRecycler();
  private final TileTask[] tasks;
  private final MaskStrip[] strips;

  /**
   * @param previous a workspace that this one replaces, and whose memory it may take
   * @throws BadInputException if one row of tiles needs more memory than there is
   */
  Workspace(
      ImageJob job, Engine engine, int passesAtOnce, int threads, @Nullable Workspace previous) {
    if (previous != null) {
      arrays.inheritFrom(previous.arrays);
    }
    patch = previous != null ? previous.patch : ContentCheck.allocatePatch();
    shape = Shape.of(job);
    grid = TileGrid.of(shape.image, shape.resampled, job.tiling(), engine);
    TileOutputLayout output = engine.outputLayout();
    boolean givesLabels = output.kind() == ScoreKind.LABELS;
    int tilesInFlight = chooseTilesInFlight(output, passesAtOnce, threads);
    int width = job.image().width();
    int rows = grid.y().maxFinalPixels();
    long stripBytes = (long) rows * width;
    bytes = stripBytes + savedBytes(output, tilesInFlight);
    if (stripBytes > MAX_ARRAY_LENGTH || bytes > memoryLimit()) {
      throw tooLarge(job, rows);
    }
    sampler =
        new ConfidenceSampler(
            shape.image, grid.tiles(), givesLabels ? Float.NaN : 1f / job.classCount());
    stitcher =
        givesLabels
            ? new LabelStitcher(grid, job.classCount(), tilesInFlight, sampler)
            : new ScoreStitcher(
                grid, output, job.tiling().joining(), tilesInFlight, sampler, arrays);
    tasks = new TileTask[tilesInFlight];
    Arrays.setAll(tasks, TileTask::new);
    strips = new MaskStrip[Math.min(STRIPS, grid.y().tileCount)];
    Arrays.setAll(strips, index -> MaskStrip.allocate(width, rows, shape.withConfidence, arrays));
    arrays.dropSpares();
  }

  /** One image may take a third of the heap. Blocks of the file and writers need the rest. */
  private static long memoryLimit() {
    return Math.min(MAX_ARRAY_LENGTH * Float.BYTES, Runtime.getRuntime().maxMemory() / 3);
  }

  /**
   * Enough tiles to keep every slot and every worker busy. With very large outputs it is fewer, to
   * save memory.
   */
  private int chooseTilesInFlight(TileOutputLayout output, int passesAtOnce, int threads) {
    int tiles = Math.min(grid.tiles(), passesAtOnce / grid.views() + threads);
    while (tiles > 1 && savedBytes(output, tiles) > memoryLimit() / 2) {
      tiles--;
    }
    return tiles;
  }

  private long savedBytes(TileOutputLayout output, int tilesInFlight) {
    return output.kind() == ScoreKind.LABELS
        ? LabelStitcher.bytes(grid, tilesInFlight)
        : SavedScores.bytes(grid, output.channels(), tilesInFlight);
  }

  private static BadInputException tooLarge(ImageJob job, int rows) {
    return new BadInputException(
        job.image().path(),
        Message.of(
            "one row of tiles covers "
                + job.image().width()
                + " x "
                + rows
                + " pixels in "
                + job.classCount()
                + " classes, which is more than memory holds; use a smaller ",
            Setting.TILE,
            " or ",
            Setting.OVERLAP,
            ", or a finer ",
            Setting.GSD));
  }

  /** The most tiles that may be between reading and the end of classifying. */
  int tilesInFlight() {
    return tasks.length;
  }

  TileTask taskOf(int tile) {
    return tasks[tile % tasks.length];
  }

  MaskStrip stripOf(int tile) {
    return strips[grid.row(tile) % strips.length];
  }
}
