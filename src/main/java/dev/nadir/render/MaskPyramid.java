package dev.nadir.render;

import dev.nadir.mask.RowSink;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Reads a mask that Nadir wrote as a GeoTIFF, at the size of any level of {@link WebTiles}, from
 * the file's overviews. Thread-safe; its creator closes it.
 */
public final class MaskPyramid implements AutoCloseable {
  private final Raster mask;
  private final Map<Integer, Raster> levels = new ConcurrentHashMap<>();

  /** Opens the file. */
  public MaskPyramid(Path file) {
    mask = Raster.open(file, ReadOptions.VALUES);
  }

  /** The mask at full size. */
  public Raster raster() {
    return mask;
  }

  /** The class ids of a window of a level, and no-data past the mask's edge. */
  public byte[] read(int level, Window window) {
    Raster source = levels.computeIfAbsent(level, this::openLevel);
    Window inside = window.intersect(source.bounds());
    PixelBuffer grey =
        new PixelBuffer(inside.width(), inside.height(), ByteBuffer.allocate(3 * inside.area()));
    source.read(inside, grey, 0, 0);
    byte[] ids = new byte[window.area()];
    Arrays.fill(ids, Validity.NO_DATA);
    for (int y = 0; y < inside.height(); y++) {
      for (int x = 0; x < inside.width(); x++) {
        ids[y * window.width() + x] = grey.samples().get(3 * (y * inside.width() + x));
      }
    }
    return ids;
  }

  /** Whether the file has an overview of a level's size. */
  public boolean hasLevel(int level) {
    return levels.computeIfAbsent(level, this::openLevel).width()
        == ((mask.width() - 1) >> level) + 1;
  }

  private Raster openLevel(int level) {
    if (level == 0) {
      return mask;
    }
    return mask.smallestOverview(
        ((mask.width() - 1) >> level) + 1, ((mask.height() - 1) >> level) + 1);
  }

  /** Sends every row to {@code sink}. */
  public void sendTo(RowSink sink) {
    int rowsPerRead = 32;
    mask.sizeCacheForWindowHeight(rowsPerRead);
    for (int y = 0; y < mask.height(); y += rowsPerRead) {
      sink.write(
          read(0, new Window(0, y, mask.width(), rowsPerRead)),
          Math.min(rowsPerRead, mask.height() - y));
    }
  }

  @Override
  public void close() {
    mask.close();
  }
}
