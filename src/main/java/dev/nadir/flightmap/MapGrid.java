package dev.nadir.flightmap;

import dev.nadir.flightmap.ground.GroundBox;
import dev.nadir.geo.UtmZone;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The cells of a flight's map. They lie in square tiles, which are counted east and north from the
 * origin of a UTM zone.
 *
 * @param level a cell's side is 10 cm, doubled this many times
 */
public record MapGrid(UtmZone zone, int level) {
  public static final int TILE_CELLS = 320;
  private static final double FINEST_CELL_M = 0.1;

  /** One tile, by its column and its row. Rows count northwards. */
  public record Tile(int east, int north) {}

  /** The finest grid whose cells are not much smaller than a camera's pixels. */
  static MapGrid forPixelSize(UtmZone zone, double pixelM) {
    return new MapGrid(
        zone, (int) Math.max(0, Math.round(Math.log(pixelM / FINEST_CELL_M) / Math.log(2))));
  }

  public double cellM() {
    return Math.scalb(FINEST_CELL_M, level);
  }

  public double tileM() {
    return Math.rint(TILE_CELLS * cellM());
  }

  GroundBox boxOf(Tile tile) {
    return new GroundBox(
        tile.east * tileM(),
        tile.north * tileM(),
        (tile.east + 1) * tileM(),
        (tile.north + 1) * tileM());
  }

  Stream<Tile> tilesUnder(GroundBox box) {
    return IntStream.rangeClosed(indexOf(box.south()), indexOf(box.north()))
        .boxed()
        .flatMap(
            north ->
                IntStream.rangeClosed(indexOf(box.west()), indexOf(box.east()))
                    .mapToObj(east -> new Tile(east, north)));
  }

  private int indexOf(double coordinateM) {
    return (int) Math.floor(coordinateM / tileM());
  }
}
