package dev.nadir.raster;

import java.util.Arrays;
import dev.nadir.BadInputException;
import java.nio.ByteBuffer;
import java.util.List;
import java.nio.file.Path;
/**
 * A whole image in memory, for training and scoring.
 *
 * @param canvas its pixels, with the holes always filled in
 * @param palette see {@link Raster#palette}
 */
public record Picture(Path path, Canvas canvas, List<Integer> palette) {
  /** Reads all of a file. */
  public static Picture read(Path file, Reading reading) {
    try (Raster raster = Raster.open(file, reading)) {
      if ((long) raster.width() * raster.height() > MemoryRaster.MAX_PIXELS) {
        throw new BadInputException(file, "is over the limit of " + MemoryRaster.MAX_PIXELS / 1_000_000 + " megapixels for one image of a dataset; cut it into pieces");
      }
      Canvas canvas = Canvas.allocate(raster.width(), raster.height());
      Coverage coverage = raster.read(new Window(0, 0, raster.width(), raster.height()), canvas);
      if (coverage != Coverage.PART) {
        Arrays.fill(canvas.holes(), coverage == Coverage.FULL ? 0 : Canvas.HOLE);
      }
      return new Picture(file, canvas, raster.palette());
    }
  }

  public int width() { return canvas.width(); }

  public int height() { return canvas.height(); }

  /** The 0xRRGGBB of a pixel, counted row by row. */
  public int rgb(int pixel) {
    ByteBuffer rgb = canvas.rgb();
    return (rgb.get(3 * pixel) & 0xff) << 16 | (rgb.get(3 * pixel + 1) & 0xff) << 8 | (rgb.get(3 * pixel + 2) & 0xff);
  }
}
