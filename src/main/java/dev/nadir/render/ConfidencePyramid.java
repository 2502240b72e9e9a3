package dev.nadir.render;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Reads a confidence file that Nadir wrote, as {@link MaskPyramid} reads a mask. Thread-safe; its
 * creator closes it.
 */
public final class ConfidencePyramid implements AutoCloseable {
  private final Raster full;
  private final Map<Integer, Raster> levels = new ConcurrentHashMap<>();

  public ConfidencePyramid(Path file) {
    full = Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(1)));
    levels.put(0, full);
  }

  /** The confidence of each pixel of a window of a level, in per cent. No-data stays no-data. */
  public byte[] read(int level, Window window) {
    Raster source =
        levels.computeIfAbsent(
            level,
            key ->
                full.smallestOverview(
                    ((full.width() - 1) >> level) + 1, ((full.height() - 1) >> level) + 1));
    Window inside = window.intersect(source.bounds());
    ByteBuffer floats =
        ByteBuffer.allocate(inside.area() * Float.BYTES).order(ByteOrder.nativeOrder());
    source.read(
        inside, new PixelBuffer(inside.width(), inside.height(), source.format(), floats), 0, 0);
    byte[] percents = new byte[window.area()];
    Arrays.fill(percents, Validity.NO_DATA);
    for (int pixel = 0; pixel < inside.area(); pixel++) {
      // The best class never has a probability of 0, which is how no-data is read.
      float probability = floats.getFloat(pixel * Float.BYTES);
      if (probability > 0) {
        percents[pixel / inside.width() * window.width() + pixel % inside.width()] =
            (byte) Math.round(100 * probability);
      }
    }
    return percents;
  }

  @Override
  public void close() {
    full.close();
  }
}
