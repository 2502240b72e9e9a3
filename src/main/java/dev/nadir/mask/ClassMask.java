package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A mask's file, whose values are bytes, read as class ids. Its creator closes it. Any number of
 * threads may read it.
 */
public final class ClassMask implements AutoCloseable {
  private static final int STRIP_PIXELS = 1 << 20;

  private final Raster raster;

  private ClassMask(Raster raster) {
    this.raster = raster;
  }

  public static ClassMask open(Path file) {
    return new ClassMask(Raster.open(file, ReadOptions.VALUES));
  }

  /** Its rows, from the top, in windows that fit in memory. */
  public List<Window> strips() {
    return stripsOf(raster);
  }

  /** The same for any raster, whose cache is sized for them. */
  public static List<Window> stripsOf(Raster raster) {
    int rows = Math.max(1, STRIP_PIXELS / raster.width());
    raster.sizeCacheForWindowHeight(rows);
    return IntStream.iterate(0, y -> y < raster.height(), y -> y + rows)
        .mapToObj(y -> new Window(0, y, raster.width(), rows).intersect(raster.bounds()))
        .toList();
  }

  /** A class id for each pixel of a window, row after row, or {@link LandClass#NO_DATA}. */
  public byte[] read(Window window) {
    ByteBuffer greys = ByteBuffer.allocate(3 * window.area());
    raster.read(window, new PixelBuffer(window.width(), window.height(), greys), 0, 0);
    byte[] ids = new byte[window.area()];
    raster.readNoData(window, ids);
    for (int i = 0; i < ids.length; i++) {
      ids[i] |= greys.get(3 * i);
    }
    return ids;
  }

  @Override
  public void close() {
    raster.close();
  }
}
