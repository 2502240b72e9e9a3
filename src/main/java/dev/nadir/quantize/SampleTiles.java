package dev.nadir.quantize;

import dev.nadir.BadInputException;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.RandomTiles;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/**
 * Reads tiles from random places in a folder's images. The seed is fixed, so the same folder always
 * gives the same tiles.
 */
final class SampleTiles {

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
          RandomTiles.read(image, width, height, random).ifPresent(tiles::add);
        }
      }
    }
    if (tiles.size() < 2) {
      throw new BadInputException(folder, "its images hold too little data to calibrate on");
    }
    Collections.shuffle(tiles, random);
    return tiles;
  }
}
