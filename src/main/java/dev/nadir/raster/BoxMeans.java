package dev.nadir.raster;

import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BlockCache;
import dev.nadir.raster.block.BlockCache.Block;
import dev.nadir.raster.block.BlockLayout;
import java.nio.ByteBuffer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;
import org.jspecify.annotations.Nullable;

/**
 * A raster, shrunk by averaging boxes of its pixels. The means of a file are cached in place of its
 * pixels, so overlapping tiles decode them once, in a fraction of the memory. Thread-safe.
 */
final class BoxMeans {
  /** The side of a cached block, in boxes. Its edges then fall on those of the usual TIFF tiles. */
  static final int BLOCK_SIDE = 256;

  /** The most channels that OpenCV can average by any factor. */
  private static final int MAX_AREA_CHANNELS = 4;

  private final Raster pixels;
  private final int boxWidthPx;
  private final int boxHeightPx;
  private final BlockLayout layout;
  private final SampleFormat format;

  /**
   * Null until windows are announced that will overlap. Reading a frame in memory is cheap anyway.
   */
  private volatile @Nullable BlockCache cache;

  BoxMeans(Raster pixels, int boxWidthPx, int boxHeightPx) {
    this.pixels = pixels;
    this.boxWidthPx = boxWidthPx;
    this.boxHeightPx = boxHeightPx;
    format = pixels.format();
    int columns = (pixels.width() - 1) / boxWidthPx + 1;
    int rows = (pixels.height() - 1) / boxHeightPx + 1;
    layout = new BlockLayout(columns, rows, BLOCK_SIDE, BLOCK_SIDE, /* sequential= */ false);
  }

  /** All the boxes. The last column and row may reach past the raster's edge. */
  Window bounds() {
    return new Window(0, 0, layout.width(), layout.height());
  }

  /** As {@link Raster#sizeCacheForWindowHeight}, for windows of this many rows of the raster. */
  void sizeCacheForWindowHeight(int rows) {
    long blockBytes = (long) BLOCK_SIDE * BLOCK_SIDE * format.pixelBytes();
    long blocks = (rows / boxHeightPx / BLOCK_SIDE + 2L) * (layout.blocksAcross() + 2);
    if (boxWidthPx * boxHeightPx == 1
        || pixels.isInMemory()
        || blocks * blockBytes > Runtime.getRuntime().maxMemory() / 8) {
      pixels.sizeCacheForWindowHeight(rows);
      return;
    }
    pixels.sizeCacheForOnePass(rows);
    BlockCache sized = new BlockCache(this::fill);
    sized.setCapacity((int) blocks);
    cache = sized;
  }

  /** Fills {@code target}, which has the size of {@code boxes}, with their means. */
  void read(Window boxes, PixelBuffer target) {
    BlockCache blocks = cache;
    if (blocks == null) {
      compute(boxes, target);
      return;
    }
    for (int row = boxes.y() / BLOCK_SIDE; row * BLOCK_SIDE < boxes.bottom(); row++) {
      for (int column = boxes.x() / BLOCK_SIDE; column * BLOCK_SIDE < boxes.right(); column++) {
        int index = row * layout.blocksAcross() + column;
        Block block = blocks.acquire(index);
        try {
          copy(block.pixels, layout.window(index), boxes, target);
        } finally {
          blocks.release(block);
        }
      }
    }
  }

  private void copy(byte[] means, Window block, Window boxes, PixelBuffer target) {
    Window shared = block.intersect(boxes);
    int bytes = format.pixelBytes();
    for (int y = shared.y(); y < shared.bottom(); y++) {
      int from = (y - block.y()) * block.width() + shared.x() - block.x();
      int to = (y - boxes.y()) * boxes.width() + shared.x() - boxes.x();
      target.samples().put(bytes * to, means, bytes * from, bytes * shared.width());
    }
  }

  private void fill(int index, Block block) {
    Window boxes = layout.window(index);
    if (block.pixels.length == 0) {
      block.pixels = new byte[BLOCK_SIDE * BLOCK_SIDE * format.pixelBytes()];
    }
    ByteBuffer means = ScratchBuffers.SHARED.acquire(block.pixels.length);
    try {
      compute(boxes, new PixelBuffer(boxes.width(), boxes.height(), format, means));
      means.get(0, block.pixels, 0, boxes.area() * format.pixelBytes());
    } finally {
      ScratchBuffers.SHARED.release(means);
    }
  }

  private void compute(Window boxes, PixelBuffer target) {
    if (boxWidthPx * boxHeightPx == 1) {
      pixels.read(boxes, target, 0, 0);
      return;
    }
    int side = ResampledRaster.pieceSidePx(format);
    int across = Math.max(1, side / boxWidthPx);
    int down = Math.max(1, side / boxHeightPx);
    for (int top = boxes.y(); top < boxes.bottom(); top += down) {
      for (int left = boxes.x(); left < boxes.right(); left += across) {
        Window piece = new Window(left, top, across, down).intersect(boxes);
        averagePiece(piece, target, piece.relativeTo(boxes));
      }
    }
  }

  private void averagePiece(Window boxes, PixelBuffer target, Window inTarget) {
    Window needed =
        new Window(
            boxes.x() * boxWidthPx,
            boxes.y() * boxHeightPx,
            boxes.width() * boxWidthPx,
            boxes.height() * boxHeightPx);
    ByteBuffer scratch =
        ScratchBuffers.SHARED.acquire(Math.multiplyExact(needed.area(), format.pixelBytes()));
    try (PointerScope scope = OpenCv.scope()) {
      PixelBuffer read = new PixelBuffer(needed.width(), needed.height(), format, scratch);
      Window inside = needed.intersect(pixels.bounds());
      pixels.read(inside, read, 0, 0);
      read.reflectAround(inside.relativeTo(needed));
      average(
          read.asMat(),
          new Mat(
              target.asMat(),
              new Rect(inTarget.x(), inTarget.y(), inTarget.width(), inTarget.height())));
    } finally {
      ScratchBuffers.SHARED.release(scratch);
    }
  }

  private static void average(Mat boxes, Mat means) {
    if (boxes.channels() <= MAX_AREA_CHANNELS) {
      opencv_imgproc.resize(boxes, means, means.size(), 0, 0, opencv_imgproc.INTER_AREA);
      return;
    }
    Mat band = new Mat();
    Mat bandMeans = new Mat();
    for (int channel = 0; channel < boxes.channels(); channel++) {
      opencv_core.extractChannel(boxes, band, channel);
      opencv_imgproc.resize(band, bandMeans, means.size(), 0, 0, opencv_imgproc.INTER_AREA);
      opencv_core.insertChannel(bandMeans, means, channel);
    }
  }
}
