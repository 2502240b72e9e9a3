package dev.nadir.pipeline;

import dev.nadir.engine.Engine;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.pixels.Window;

/**
 * The tiles of one image, numbered row by row.
 *
 * @param views how many times each tile is run: once, or once for each of its four mirror images
 */
record TileGrid(TileAxis x, TileAxis y, int views) {
  private static final int MIRROR_IMAGES = 4;

  /**
   * @param image the image's bounds
   * @param resampled its bounds after it is resampled for the model
   */
  static TileGrid of(Window image, Window resampled, Tiling tiling, Engine engine) {
    BatchShape batch = engine.batchShape();
    return new TileGrid(
        new TileAxis(
            image.width(), resampled.width(), batch.width(), tiling, engine.outputLayout()),
        new TileAxis(
            image.height(), resampled.height(), batch.height(), tiling, engine.outputLayout()),
        tiling.flips() ? MIRROR_IMAGES : 1);
  }

  int tiles() {
    return Math.multiplyExact(x.tileCount, y.tileCount);
  }

  int column(int tile) {
    return tile % x.tileCount;
  }

  int row(int tile) {
    return tile / x.tileCount;
  }

  int tileAt(int column, int row) {
    return row * x.tileCount + column;
  }

  boolean endsRow(int tile) {
    return column(tile) == x.tileCount - 1;
  }

  /** The part of the resampled image that a tile shows the model. It may reach outside. */
  Window input(int tile, int width, int height) {
    return new Window(x.inputStartPx(column(tile)), y.inputStartPx(row(tile)), width, height);
  }

  /** The image pixels that are classified with a tile. Each pixel belongs to one tile. */
  Window finalPixels(int tile) {
    return Window.fromCorners(
        x.firstFinalPixel(column(tile)),
        y.firstFinalPixel(row(tile)),
        x.firstFinalPixel(column(tile) + 1),
        y.firstFinalPixel(row(tile) + 1));
  }

  static boolean flipsColumns(int view) {
    return (view & 1) != 0;
  }

  static boolean flipsRows(int view) {
    return (view & 2) != 0;
  }
}
