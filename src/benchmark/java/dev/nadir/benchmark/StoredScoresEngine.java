package dev.nadir.benchmark;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.TimedNetwork;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskRecord;
import dev.nadir.message.Progress;
import dev.nadir.output.OutputWriters;
import dev.nadir.output.Outputs;
import dev.nadir.pipeline.ImageJob;
import dev.nadir.pipeline.Pipeline;
import dev.nadir.pipeline.Sinks;
import dev.nadir.pipeline.StageClock;
import dev.nadir.pipeline.Tiling;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * An engine that takes no time: it answers with the scores that a real engine gave earlier for the
 * same pixels. A pipeline around it shows the most tiles that the processor could feed to a GPU.
 * Its creator closes it.
 */
public final class StoredScoresEngine implements Engine {
  private static final int OVERLAP_PX = 64;

  /** A tile is recognised by this many samples of its pixels, as hashing them all would be slow. */
  private static final int KEY_SAMPLES = 17;

  private final Engine real;
  private final Map<Long, ByteBuffer> scoresByTile = new ConcurrentHashMap<>();
  private final List<Slot> slots = new ArrayList<>();
  private final Pipeline pipeline;

  public StoredScoresEngine(Engine real, int threads) {
    this.real = real;
    Stream.generate(StoredSlot::new).limit(threads + 2).forEach(slots::add);
    pipeline = new Pipeline(this, threads, new StageClock());
  }

  /** Maps an image, and returns its number of tiles. The first run on it stores its scores. */
  public int run(Raster image, Sinks sinks) {
    Tiling tiling = new Tiling(OVERLAP_PX, OVERLAP_PX, false, Tiling.Joining.CROSS_FADE);
    return pipeline
        .run(new ImageJob(image, image, tiling, outputLayout().channels(), sinks), Progress.NONE)
        .tiles();
  }

  /** Maps an image into a mask's file, and returns its number of tiles. */
  public int runToFile(Raster image, Path mask, Legend legend) {
    try (OutputWriters files = new OutputWriters(Outputs.maskOnly(mask, true), image)) {
      int tiles = run(image, files.open(legend, new ClassCounts(image.width(), image.areaGrid())));
      files.commit(MaskRecord.UNKNOWN);
      return tiles;
    }
  }

  private final class StoredSlot implements Slot {
    private final ByteBuffer pixels =
        ByteBuffer.allocateDirect(3 * batchShape().width() * batchShape().height());

    @Override
    public ByteBuffer pixels(int tile) {
      return pixels;
    }

    @Override
    public ByteBuffer output(int tile) {
      long key = 0;
      for (int offset = 0;
          offset < pixels.capacity() - Long.BYTES;
          offset += pixels.capacity() / KEY_SAMPLES) {
        key = 31 * key + pixels.getLong(offset);
      }
      return scoresByTile.computeIfAbsent(key, missing -> infer(pixels));
    }

    @Override
    public CompletableFuture<Void> submit() {
      return CompletableFuture.allOf();
    }
  }

  private synchronized ByteBuffer infer(ByteBuffer pixels) {
    Slot slot = real.slots().get(0);
    slot.pixels(0).put(pixels.duplicate());
    slot.submit().join();
    return ByteBuffer.allocateDirect(slot.output(0).capacity())
        .put(slot.output(0))
        .flip()
        .order(ByteOrder.nativeOrder());
  }

  @Override
  public Backend backend() {
    return real.backend();
  }

  @Override
  public Precision precision() {
    return real.precision();
  }

  @Override
  public BatchShape batchShape() {
    return real.batchShape();
  }

  @Override
  public TileOutputLayout outputLayout() {
    return real.outputLayout();
  }

  @Override
  public List<Slot> slots() {
    return slots;
  }

  @Override
  public TimedNetwork loadForTiming(TimedNetwork.Modes modes) {
    return real.loadForTiming(modes);
  }

  @Override
  public void close() {
    pipeline.close();
  }
}
