package dev.nadir.radio;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.flightmap.MapFiles;
import dev.nadir.flightmap.MapGrid;
import dev.nadir.mask.Legend;
import dev.nadir.mavlink.Received;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.Validity;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Puts a map together from the pieces that a radio brings, and keeps it as {@code map.tif} in a
 * folder. Thread-safe.
 */
public final class GroundMap {
  /** A tile this far from the first is of another site, and starts the map anew. */
  private static final int MAX_DISTANCE_TILES = 700;

  private final Path folder;
  private final Map<MapGrid.Tile, byte[]> tiles = new LinkedHashMap<>();
  private final Set<MapGrid.Tile> changed = new HashSet<>();
  private final List<LandClass> classes = new ArrayList<>();
  private final Deque<Integer> recentChecksums = new ArrayDeque<>();
  private boolean isUntrained;
  private boolean owesReceipt;
  private @Nullable MapGrid grid;
  private @Nullable MapFiles files;

  public GroundMap(Path folder) {
    this.folder = folder;
  }

  /** Takes any message from the link. */
  public synchronized void receive(Received message) {
    Piece.bytesIn(message)
        .ifPresent(
            bytes -> {
              Piece piece = Piece.parse(bytes).orElse(null);
              if (piece instanceof Piece.Square square) {
                add(square);
              } else if (piece instanceof Piece.ClassName name) {
                add(name);
              } else {
                return;
              }
              recentChecksums.remove(Piece.checksum(bytes));
              recentChecksums.addFirst(Piece.checksum(bytes));
              if (recentChecksums.size() > Piece.Receipt.MAX_CHECKSUMS) {
                recentChecksums.removeLast();
              }
              owesReceipt = true;
            });
  }

  private void add(Piece.Square square) {
    MapGrid.Tile first = tiles.keySet().stream().findFirst().orElse(square.tile());
    if (!square.grid().equals(grid)
        || Math.hypot(
                (double) first.east() - square.tile().east(),
                (double) first.north() - square.tile().north())
            > MAX_DISTANCE_TILES) {
      grid = square.grid();
      files = null;
      tiles.clear();
      changed.clear();
    }
    byte[] tile =
        tiles.computeIfAbsent(
            square.tile(),
            missing -> {
              byte[] empty = new byte[Piece.TILE_CELLS * Piece.TILE_CELLS];
              Arrays.fill(empty, Validity.NO_DATA);
              return empty;
            });
    for (int cell = 0; cell < square.classes().length; cell++) {
      int at =
          (square.y() + cell / square.side()) * Piece.TILE_CELLS
              + square.x()
              + cell % square.side();
      if (tile[at] != square.classes()[cell]) {
        tile[at] = square.classes()[cell];
        changed.add(square.tile());
        listUpTo(tile[at] == Validity.NO_DATA ? 0 : tile[at] & 0xff);
      }
    }
  }

  private void add(Piece.ClassName name) {
    listUpTo(name.landClass().id());
    if (!classes.set(name.landClass().id(), name.landClass()).equals(name.landClass())) {
      changed.addAll(tiles.keySet());
    }
    isUntrained = name.isUntrained();
  }

  /** A class goes by its number until its name has come. */
  private void listUpTo(int id) {
    while (classes.size() <= id) {
      classes.add(
          new LandClass(
              classes.size(),
              ClassList.defaultName(classes.size()),
              ClassList.defaultColor(classes.size())));
    }
  }

  /**
   * Offers a receipt for the latest pieces, as a TUNNEL's payload, if any have come since the last.
   */
  public synchronized void sendReceipt(Predicate<ByteBuffer> send) {
    owesReceipt =
        owesReceipt
            && !send.test(
                Piece.toPayload(new Piece.Receipt(List.copyOf(recentChecksums)).toBytes()));
  }

  /**
   * Writes {@code map.tif}, and {@code preview} with its legend, if anything has changed. Returns
   * whether it did.
   */
  public synchronized boolean writeIfChanged(Path preview) {
    if (changed.isEmpty() || grid == null) {
      return false;
    }
    MapFiles written =
        files != null ? files : new MapFiles(folder, grid.zone(), Piece.TILE_CELLS, grid.tileM());
    files = written;
    tiles.forEach(
        (tile, ids) -> {
          if (changed.contains(tile)) {
            written.put(tile, ids, inColors(ids));
          }
        });
    changed.clear();
    Legend legend =
        new Legend(
            List.copyOf(classes),
            /* classCountUnknown= */ false,
            isUntrained ? "UNTRAINED MODEL" : "");
    return written
        .write(
            Outputs.of(
                folder.resolve(MapFiles.MAP),
                preview,
                /* confidence= */ null,
                /* polygons= */ null,
                /* overwrite= */ true),
            legend)
        .isPresent();
  }

  /** No picture comes down the radio, so the classes' colours stand in for it. */
  private byte[] inColors(byte[] ids) {
    ByteBuffer rgba = ByteBuffer.allocate(4 * ids.length);
    for (byte id : ids) {
      rgba.putInt(id == Validity.NO_DATA ? 0 : classes.get(id & 0xff).color() << 8 | 0xff);
    }
    return rgba.array();
  }
}
