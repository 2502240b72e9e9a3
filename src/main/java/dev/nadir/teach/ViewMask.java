package dev.nadir.teach;

import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.teach.features.TileFeatures;
import dev.nadir.teach.features.TiledImage;
import java.util.Arrays;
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
    fill(mask, image, view, 1, scoresOf);
    return mask;
  }

  /**
   * The classes at every {@code stepPx} pixels of a view, whose sides are multiples of that. It
   * changes only the zeros of {@code mask}.
   */
  static void fill(
      byte[] mask,
      TiledImage image,
      Window view,
      int stepPx,
      Function<Window, TileFeatures> scoresOf) {
    int columns = view.width() / stepPx;
    double[] xs = new double[columns];
    Arrays.setAll(
        xs, column -> Math.min(image.image().width() - 0.5, view.x() + (column + 0.5) * stepPx));
    int[] tileLefts = Arrays.stream(xs).mapToInt(x -> image.tileAt(x, 0).x()).toArray();
    Map<Window, TileFeatures> scoresByTile = new HashMap<>();
    for (int row = 0; row < view.height() / stepPx; row++) {
      double y = Math.min(image.image().height() - 0.5, view.y() + (row + 0.5) * stepPx);
      TileFeatures scores = null;
      for (int column = 0, at = row * columns; column < columns; column++, at++) {
        if (mask[at] != 0) {
          continue;
        }
        if (scores == null || scores.window().x() != tileLefts[column]) {
          scores = scoresByTile.computeIfAbsent(image.tileAt(xs[column], y), scoresOf);
        }
        mask[at] = (byte) scores.bestClassAt(image.resampledX(xs[column]), image.resampledY(y));
      }
    }
  }
}
