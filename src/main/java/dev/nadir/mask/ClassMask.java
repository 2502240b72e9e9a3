package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** A mask's file, read as class ids. Its creator closes it. Any number of threads may read it. */
public final class ClassMask implements AutoCloseable {
  private static final int STRIP_PIXELS = 1 << 21;

  private final Raster raster;

  private ClassMask(Raster raster) {
    this.raster = raster;
  }

  public static ClassMask open(Path file) {
    return new ClassMask(Raster.open(file, ReadOptions.VALUES));
  }

  /** Its size and its place on the ground. */
  public Raster grid() {
    return raster;
  }

  /** Its rows, from the top, in windows that fit in memory. */
  public List<Window> strips() {
    int rows = Math.max(1, STRIP_PIXELS / raster.width());
    raster.sizeCacheForWindowHeight(rows);
    return IntStream.iterate(0, y -> y < raster.height(), y -> y + rows)
        .mapToObj(y -> new Window(0, y, raster.width(), rows).intersect(raster.bounds()))
        .toList();
  }

  /** A class id for each pixel of a window, row after row, or {@link LandClass#NO_DATA}. */
  public byte[] read(Window window) {
    RgbImage values = RgbImage.read(raster, window);
    byte[] ids = values.noData();
    for (int i = 0; i < ids.length; i++) {
      ids[i] = (byte) (ids[i] != 0 ? LandClass.NO_DATA : values.rgb(i));
    }
    return ids;
  }

  @Override
  public void close() {
    raster.close();
  }
}
