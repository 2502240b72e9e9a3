package dev.nadir.raster;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.util.Optional;
import java.util.Random;

/** Reads tiles from random places of an image that hold data. */
public final class RandomTiles {
  private static final int TRIES_FOR_A_FULL_TILE = 20;

  private RandomTiles() {}

  /** One tile; nothing if no data was found. */
  public static Optional<PixelBuffer> read(Raster image, int width, int height, Random random) {
    return chooseWindow(image, width, height, random)
        .map(window -> readTile(image, window, width, height));
  }

  /** An image that is smaller than the tile is mirrored to fill it. */
  private static PixelBuffer readTile(Raster image, Window window, int width, int height) {
    PixelBuffer tile = PixelBuffer.allocate(width, height, image.format());
    image.read(window, tile, 0, 0);
    tile.reflectAround(window.relativeTo(window));
    return tile;
  }

  /**
   * A random window that has data at every pixel, or else a window that has data at some pixels.
   */
  private static Optional<Window> chooseWindow(Raster image, int width, int height, Random random) {
    Optional<Window> partial = Optional.empty();
    for (int tries = 0; tries < TRIES_FOR_A_FULL_TILE; tries++) {
      Window window =
          new Window(
                  random.nextInt(Math.max(0, image.width() - width) + 1),
                  random.nextInt(Math.max(0, image.height() - height) + 1),
                  width,
                  height)
              .intersect(image.bounds());
      Validity validity = image.validity(window);
      if (validity == Validity.FULL) {
        return Optional.of(window);
      }
      if (validity == Validity.PART) {
        partial = Optional.of(window);
      }
    }
    return partial;
  }
}
