package dev.nadir.teach;

import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.teach.features.TileFeatures;
import dev.nadir.teach.features.TiledImage;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * Draws the mask of what a user is looking at. Each pixel takes one tile's scores, with no
 * blending, so near the tiles' borders it can differ a little from what {@code segment} gives.
 */
final class ViewMask {
  private static final long MAX_PIXELS = 1 << 24;

  private ViewMask() {}

  /** {@code scoresOf} gives a head's scores for one of the image's tiles. */
  static byte[] draw(TiledImage image, Window view, Function<Window, TileFeatures> scoresOf) {
    if (view.width() < 1
        || view.height() < 1
        || (long) view.width() * view.height() > MAX_PIXELS
        || !view.intersect(image.image().bounds()).equals(view)) {
      throw new BadInputException(
          image.image().path(), "a view must lie inside the image, and have at most 16 megapixels");
    }
    byte[] mask = new byte[view.area()];
    image.image().readNoData(view, mask);
    int[] tileLefts = new int[view.width()];
    for (int column = 0; column < view.width(); column++) {
      tileLefts[column] = image.tileAt(view.x() + column + 0.5, 0).x();
    }
    Map<Window, TileFeatures> scoresByTile = new HashMap<>();
    for (int row = 0; row < view.height(); row++) {
      double y = view.y() + row + 0.5;
      TileFeatures scores = null;
      for (int column = 0, at = row * view.width(); column < view.width(); column++, at++) {
        double x = view.x() + column + 0.5;
        if (mask[at] != 0) {
          continue;
        }
        if (scores == null || scores.window().x() != tileLefts[column]) {
          scores = scoresByTile.computeIfAbsent(image.tileAt(x, y), scoresOf);
        }
        mask[at] = (byte) scores.bestClassAt(image.resampledX(x), image.resampledY(y));
      }
    }
    return mask;
  }
}
