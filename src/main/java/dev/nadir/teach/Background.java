package dev.nadir.teach;

import dev.nadir.geo.Affine;
import dev.nadir.geo.GroundGrid;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.teach.features.FeatureCache;
import dev.nadir.teach.features.TileFeatures;
import dev.nadir.teach.features.TiledImage;
import dev.nadir.teach.fit.StrokeSample;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/**
 * A random sample of the ground that a lesson has looked at, painted or not. It tells a head what
 * the ground is like, and where it is unsure. One thread uses it.
 */
final class Background {
  private static final int MAX_PIXELS = 6000;
  private static final int PIXELS_PER_IMAGE = 1200;
  private static final int MIN_PIXELS_PER_TILE = 150;

  /** The pixels of this many tiles are kept too, to check the INT8 form on. */
  private static final int MAX_KEPT_TILES = 8;

  /**
   * One pixel of the sample.
   *
   * @param mapPlace its x and y as a GIS shows the image
   */
  record Pixel(Path image, int column, int row, double[] mapPlace, float[] features) {}

  private record SeenTile(Path image, Window tile) {}

  private final Random random = new Random(1);
  private final Set<SeenTile> seen = new HashSet<>();
  private final List<Pixel> pixels = new ArrayList<>();
  private final List<PixelBuffer> tiles = new ArrayList<>();
  private long pixelsOffered;

  /**
   * Samples a tile, unless that was done before. Its image has about {@code tilesOfImage} to give.
   */
  void addTile(TiledImage image, Window tile, int tilesOfImage, FeatureCache cache) {
    Window area = image.pixelsOf(tile);
    if (!seen.add(new SeenTile(image.image().path(), tile)) || area.area() == 0) {
      return;
    }
    Validity validity = image.image().validity(area);
    if (validity == Validity.NONE) {
      return;
    }
    TileFeatures features = cache.featuresOf(image, tile);
    Optional<GroundGrid> ground = image.image().groundGrid().filter(GroundGrid::hasLonLat);
    for (int i = 0; i < Math.max(MIN_PIXELS_PER_TILE, PIXELS_PER_IMAGE / tilesOfImage); i++) {
      double x = area.x() + random.nextInt(area.width()) + 0.5;
      double y = area.y() + random.nextInt(area.height()) + 0.5;
      if (validity == Validity.FULL || image.hasDataAt(x, y)) {
        double[] place =
            ground
                .map(grid -> grid.lonLat(x, y))
                .orElseGet(() -> placeWithoutCrs(image.image(), x, y));
        offer(
            new Pixel(
                image.image().path(),
                (int) x,
                (int) y,
                place,
                features.at(image.resampledX(x), image.resampledY(y))));
      }
    }
    if (tiles.size() < MAX_KEPT_TILES) {
      tiles.add(PixelBuffer.allocate(tile.width(), tile.height(), image.resampled().format()));
      image.read(tile, tiles.get(tiles.size() - 1));
    }
  }

  /** A GIS shows an image with no georeference below the x axis. */
  private static double[] placeWithoutCrs(Raster image, double x, double y) {
    Affine toMap =
        image.georeference().storedOrFittedGeotransform().orElse(new Affine(0, 1, 0, 0, 0, -1));
    return new double[] {toMap.x(x, y), toMap.y(x, y)};
  }

  /** Once the sample is full, every pixel that was ever offered has the same chance to be in it. */
  private void offer(Pixel pixel) {
    long place = random.nextLong(++pixelsOffered);
    if (pixels.size() < MAX_PIXELS) {
      pixels.add(pixel);
    } else if (place < MAX_PIXELS) {
      pixels.set((int) place, pixel);
    }
  }

  List<Pixel> pixels() {
    return pixels;
  }

  List<PixelBuffer> tiles() {
    return tiles;
  }

  /** The sample's features, after those of earlier lessons. Old and new ground get like shares. */
  List<float[]> featuresAfter(List<float[]> remembered) {
    List<float[]> all = new ArrayList<>(remembered);
    List<Pixel> added =
        remembered.isEmpty() ? pixels : StrokeSample.thinned(pixels, remembered.size());
    added.forEach(pixel -> all.add(pixel.features));
    return all;
  }
}
