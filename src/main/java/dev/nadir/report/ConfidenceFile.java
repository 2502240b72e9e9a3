package dev.nadir.report;

import dev.nadir.BadInputException;
import dev.nadir.mask.ConfidenceBand;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;

/**
 * A raster of probabilities on a mask's grid, read as {@link ConfidenceBand} levels. Its creator
 * closes it.
 */
final class ConfidenceFile implements AutoCloseable {
  private final Raster raster;

  ConfidenceFile(Path file, Raster mask) {
    raster = Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(1)));
    if (!raster.bounds().equals(mask.bounds()) || !raster.bandUse().storedType().isFloat()) {
      raster.close();
      throw new BadInputException(
          file, "is not a raster of probabilities with the size of " + mask.path());
    }
  }

  byte[] read(Window window) {
    ByteBuffer floats =
        ByteBuffer.allocate(window.area() * Float.BYTES).order(ByteOrder.nativeOrder());
    raster.read(
        window, new PixelBuffer(window.width(), window.height(), raster.format(), floats), 0, 0);
    byte[] levels = new byte[window.area()];
    raster.readNoData(window, levels);
    for (int i = 0; i < levels.length; i++) {
      levels[i] |= ConfidenceBand.toLevel(floats.getFloat(i * Float.BYTES));
    }
    return levels;
  }

  @Override
  public void close() {
    raster.close();
  }
}
