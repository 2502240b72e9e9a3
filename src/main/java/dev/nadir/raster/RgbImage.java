package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.picture.DecodedImage;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/**
 * The RGB pixels of an image, or of a window of it, held in memory.
 *
 * @param noData which pixels have no data, as {@link Raster#readNoData} gives them
 * @param palette the file's palette, as {@link Raster#palette} gives it
 */
public record RgbImage(Path path, PixelBuffer pixels, byte[] noData, List<Integer> palette) {
  /** Reads all of a file. */
  public static RgbImage read(Path file, ReadOptions options) {
    try (Raster raster = Raster.open(file, options)) {
      requireFitsInMemory(raster);
      return read(raster, raster.bounds());
    }
  }

  /** Reads a window of a raster. */
  public static RgbImage read(Raster raster, Window window) {
    PixelBuffer pixels = PixelBuffer.allocate(window.width(), window.height());
    byte[] noData = new byte[window.area()];
    raster.asPicture().read(window, pixels, 0, 0);
    raster.readNoData(window, noData);
    return new RgbImage(raster.path(), pixels, noData, raster.palette());
  }

  /** Refuses a raster that is too large to hold whole. */
  public static void requireFitsInMemory(Raster raster) {
    if ((long) raster.width() * raster.height() > DecodedImage.MAX_PIXELS) {
      throw new BadInputException(
          raster.path(),
          "is over the limit of "
              + DecodedImage.MAX_PIXELS / 1_000_000
              + " megapixels for one photo; cut it into pieces");
    }
  }

  /** The width in pixels. */
  public int width() {
    return pixels.width();
  }

  /** The height in pixels. */
  public int height() {
    return pixels.height();
  }

  /** The 0xRRGGBB of a pixel, counted row by row. */
  public int rgb(int pixel) {
    ByteBuffer rgb = pixels.samples();
    return (rgb.get(3 * pixel) & 0xff) << 16
        | (rgb.get(3 * pixel + 1) & 0xff) << 8
        | (rgb.get(3 * pixel + 2) & 0xff);
  }
}
