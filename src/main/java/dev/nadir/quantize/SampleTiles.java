package dev.nadir.quantize;

import dev.nadir.BadInputException;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;

/**
 * Reads tiles from random places in a folder's images. The seed is fixed, so the same folder always
 * gives the same tiles.
 */
final class SampleTiles {
  private static final int TRIES_FOR_A_FULL_TILE = 20;

  private SampleTiles() {}

  /**
   * Up to {@code count} tiles with data, in random order, spread evenly over the images of {@code
   * folder} or of its {@code images/}.
   */
  static List<PixelBuffer> read(
      Path folder, ReadOptions requested, int count, int width, int height) {
    Path subfolder = folder.resolve("images");
    List<Path> images =
        new ArrayList<>(ImageFolder.list(Files.isDirectory(subfolder) ? subfolder : folder));
    ReadOptions readOptions = SharedStretch.over(images, requested);
    Random random = new Random(1);
    Collections.shuffle(images, random);
    List<PixelBuffer> tiles = new ArrayList<>();
    for (int i = 0; i < Math.min(count, images.size()); i++) {
      try (Raster image = Raster.open(images.get(i), readOptions)) {
        for (int tile = i; tile < count; tile += images.size()) {
          chooseWindow(image, width, height, random)
              .ifPresent(window -> tiles.add(readTile(image, window, width, height)));
        }
      }
    }
    if (tiles.size() < 2) {
      throw new BadInputException(folder, "its images hold too little data to calibrate on");
    }
    Collections.shuffle(tiles, random);
    return tiles;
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
