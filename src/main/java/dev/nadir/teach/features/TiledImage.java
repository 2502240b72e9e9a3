package dev.nadir.teach.features;

import dev.nadir.core.TileSize;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.util.List;
import java.util.stream.IntStream;

/**
 * An image, cut into the tiles that {@code segment} would show the model. Places are given in the
 * image's own pixels, and tiles in those of the resampled image. It works while the image is open.
 */
public record TiledImage(Raster image, Raster resampled, TileSize tileSize) {
  /** Where a column of the image lies in the resampled image. */
  public double resampledX(double x) {
    return x * resampled.width() / image.width();
  }

  /** Where a row of the image lies in the resampled image. */
  public double resampledY(double y) {
    return y * resampled.height() / image.height();
  }

  /** The tile that has a place furthest inside it. */
  public Window tileAt(double x, double y) {
    return new Window(
        tileStart(resampledX(x), resampled.width(), tileSize.width()),
        tileStart(resampledY(y), resampled.height(), tileSize.height()),
        tileSize.width(),
        tileSize.height());
  }

  /** The last tile is moved back, to end where the image does. */
  private int tileStart(double positionPx, int lengthPx, int sidePx) {
    int stepPx = sidePx - tileSize.overlapPx();
    int index = (int) (Math.max(0, positionPx - tileSize.overlapPx() / 2.0) / stepPx);
    int multiple = tileSize.multiplePx();
    int paddedPx = (lengthPx + multiple - 1) / multiple * multiple;
    return Math.max(0, Math.min(index * stepPx, paddedPx - sidePx));
  }

  /** The tiles at the points of an even grid with {@code side} points each way, each tile once. */
  public List<Window> spreadTiles(int side) {
    return IntStream.range(0, side * side)
        .mapToObj(
            point ->
                tileAt(
                    (point % side + 0.5) * image.width() / side,
                    (Math.floorDiv(point, side) + 0.5) * image.height() / side))
        .distinct()
        .toList();
  }

  /** The image's own pixels that a tile shows. */
  public Window pixelsOf(Window tile) {
    Window inside = tile.intersect(resampled.bounds());
    return Window.fromCorners(
        (int) ((long) inside.x() * image.width() / resampled.width()),
        (int) ((long) inside.y() * image.height() / resampled.height()),
        (int) ((long) inside.right() * image.width() / resampled.width()),
        (int) ((long) inside.bottom() * image.height() / resampled.height()));
  }

  /** Whether the image holds data at a place on it. */
  public boolean hasDataAt(double x, double y) {
    return image.validity(new Window((int) x, (int) y, 1, 1)) == Validity.FULL;
  }

  /** Fills a buffer with a tile. Past the image's edge it gets the mirror image. */
  public void read(Window tile, PixelBuffer buffer) {
    Window inside = tile.intersect(resampled.bounds());
    resampled.read(inside, buffer, 0, 0);
    buffer.reflectAround(inside.atOrigin());
  }
}
