package dev.nadir.engine.select;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.raster.RandomTiles;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/** Makes the tiles for the parity check, in which a new TensorRT plan is compared with the CPU. */
@FunctionalInterface
public interface ParityTiles {
  /** Some tiles of aerial imagery, each in a direct buffer. */
  List<ByteBuffer> create(int width, int height);

  /** Tiles from a few places of an image, in its own format. They are the same each time. */
  static ParityTiles from(Raster image) {
    return (width, height) -> {
      Random random = new Random(1);
      return Stream.generate(() -> RandomTiles.read(image, width, height, random))
          .limit(6)
          .flatMap(Optional::stream)
          .map(PixelBuffer::samples)
          .toList();
    };
  }
}
