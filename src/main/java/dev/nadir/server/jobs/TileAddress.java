package dev.nadir.server.jobs;

import dev.nadir.pixels.Window;
import dev.nadir.render.WebTiles;

/**
 * One web tile: a square of the page's zoomable map. It is unrelated to the model's tiles.
 *
 * @param level 0 for full size; each further level halves the width and the height
 */
public record TileAddress(int level, int column, int row) {
  /** Its pixels, among those of its own level. */
  public Window windowInLevel() {
    return new Window(
        column * WebTiles.SIDE_PX, row * WebTiles.SIDE_PX, WebTiles.SIDE_PX, WebTiles.SIDE_PX);
  }
}
