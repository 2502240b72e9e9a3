package dev.nadir.core;

import java.util.Comparator;
import java.util.Optional;
import java.util.stream.DoubleStream;

/**
 * Shapes tiles to fit a camera's frame. Squares of 512 px cover a 1080p frame 1.9 times over, and
 * tiles of 448 x 576 px only 1.24 times.
 *
 * <p>Each shape needs an engine of its own, which on a GPU takes minutes to build. So only an image
 * with the proportions of a camera gets one, as more of that size are then likely to follow. The
 * shape depends on nothing but the size, so an image gives the same mask through every door.
 */
final class FrameTiles {
  private static final double[] CAMERA_RATIOS = {
    5 / 4.0, 4 / 3.0, 3 / 2.0, 16 / 10.0, 16 / 9.0, 4096 / 2160.0
  };

  /** Wide enough for 1920 x 1088, to which decoders round 1080p. */
  private static final double RATIO_TOLERANCE = 0.008;

  private static final int MAX_FRAME_SIDE_PX = 4096;

  /** Another shape must save this share of the model's work. */
  private static final double MIN_SAVING = 0.1;

  private FrameTiles() {}

  /**
   * The tile that covers an image with the fewest pixels, if that is worth an engine. It overlaps
   * as the usual one does, has no more pixels, and is at least half as long on each side.
   */
  static Optional<TileSize> shapedFor(int width, int height, TileSize usual) {
    if (!isCameraFrame(width, height)) {
      return Optional.empty();
    }
    int step = usual.multiplePx();
    int shortest = roundUp(Math.max(usual.width() / 2, 2 * usual.overlapPx()), step);
    int maxArea = usual.width() * usual.height();
    Comparator<TileSize> leastWork =
        Comparator.<TileSize>comparingLong(tile -> pixelsRun(width, height, tile))
            .thenComparingInt(tile -> tileCount(width, height, tile));
    TileSize best = usual;
    for (int across = shortest; across * shortest <= maxArea; across += step) {
      for (int down = shortest; across * down <= maxArea; down += step) {
        TileSize tile = new TileSize(across, down, usual.overlapPx(), step);
        if (leastWork.compare(tile, best) < 0) {
          best = tile;
        }
      }
    }
    boolean savesEnough =
        pixelsRun(width, height, best) <= (1 - MIN_SAVING) * pixelsRun(width, height, usual);
    boolean hasSeveralTiles = tileCount(width, height, usual) > 1;
    return savesEnough && hasSeveralTiles ? Optional.of(best) : Optional.empty();
  }

  private static boolean isCameraFrame(int width, int height) {
    double ratio = (double) Math.max(width, height) / Math.min(width, height);
    return Math.max(width, height) <= MAX_FRAME_SIDE_PX
        && DoubleStream.of(CAMERA_RATIOS)
            .anyMatch(camera -> Math.abs(ratio / camera - 1) < RATIO_TOLERANCE);
  }

  private static long pixelsRun(int width, int height, TileSize tile) {
    return (long) tileCount(width, height, tile) * tile.width() * tile.height();
  }

  private static int tileCount(int width, int height, TileSize tile) {
    return tilesAlong(width, tile.width(), tile) * tilesAlong(height, tile.height(), tile);
  }

  private static int tilesAlong(int lengthPx, int sidePx, TileSize tile) {
    int stepPx = sidePx - tile.overlapPx();
    int beyondFirstPx = Math.max(0, roundUp(lengthPx, tile.multiplePx()) - sidePx);
    return 1 + roundUp(beyondFirstPx, stepPx) / stepPx;
  }

  private static int roundUp(int value, int multiple) {
    return (value + multiple - 1) / multiple * multiple;
  }
}
