package dev.nadir.radio;

import dev.nadir.flightmap.MapGrid;
import dev.nadir.mask.Legend;
import dev.nadir.mavlink.Received;
import dev.nadir.pixels.Validity;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Chooses the piece of a map to send next. New ground goes first, the newest of it before the rest.
 * Then every piece is repeated in turn, as any may be lost: those that the ground has confirmed
 * come round less often. Thread-safe.
 */
public final class MapSender {
  private static final int MAP_CELLS_PER_CELL = MapGrid.TILE_CELLS / Piece.TILE_CELLS;

  /**
   * A confirmed piece waits this many rounds, and is then sent again for a station that joined
   * late.
   */
  private static final int CONFIRMED_ROUNDS = 20;

  private static final class Entry {
    final byte[] bytes;
    final int checksum;
    final long serial;

    /** The round in which it is next due; -1 until it is first sent. */
    long dueRound = -1;

    boolean isConfirmed;

    Entry(byte[] bytes, long serial) {
      this.bytes = bytes;
      this.serial = serial;
      checksum = Piece.checksum(bytes);
    }
  }

  private final List<Entry> legendEntries = new ArrayList<>();
  private final Map<MapGrid.Tile, List<Entry>> entriesByTile = new HashMap<>();
  private long nextSerial;
  private long round;

  public MapSender(Legend legend) {
    legend
        .classes()
        .forEach(
            landClass ->
                legendEntries.add(
                    new Entry(
                        new Piece.ClassName(landClass, !legend.warning().isEmpty()).toBytes(),
                        Long.MAX_VALUE)));
  }

  /** Takes a tile that was drawn. Those of its pieces that have not changed keep their turn. */
  public synchronized void update(MapGrid grid, MapGrid.Tile tile, byte[] classes) {
    List<Entry> before = entriesByTile.getOrDefault(tile, List.of());
    Piece.Square whole = new Piece.Square(grid, tile, 0, 0, Piece.TILE_CELLS, reduce(classes));
    if (before.isEmpty()
        && IntStream.range(0, whole.classes().length)
            .allMatch(cell -> whole.classes()[cell] == Validity.NO_DATA)) {
      return;
    }
    entriesByTile.put(
        tile,
        split(whole)
            .map(
                bytes ->
                    before.stream()
                        .filter(entry -> Arrays.equals(entry.bytes, bytes))
                        .findFirst()
                        .orElseGet(() -> new Entry(bytes, nextSerial++)))
            .toList());
  }

  /** Each cell on the radio takes the class at its middle. */
  private static byte[] reduce(byte[] classes) {
    byte[] reduced = new byte[Piece.TILE_CELLS * Piece.TILE_CELLS];
    for (int cell = 0; cell < reduced.length; cell++) {
      int row = cell / Piece.TILE_CELLS * MAP_CELLS_PER_CELL + MAP_CELLS_PER_CELL / 2;
      reduced[cell] =
          classes[
              row * MapGrid.TILE_CELLS
                  + cell % Piece.TILE_CELLS * MAP_CELLS_PER_CELL
                  + MAP_CELLS_PER_CELL / 2];
    }
    return reduced;
  }

  /** A square, or its quarters if it does not fit in one message. */
  private static Stream<byte[]> split(Piece.Square square) {
    byte[] bytes = square.toBytes();
    return bytes.length <= Piece.MAX_BYTES
        ? Stream.of(bytes)
        : IntStream.range(0, 4)
            .mapToObj(quarter -> quarterOf(square, quarter & 1, quarter >> 1))
            .flatMap(MapSender::split);
  }

  private static Piece.Square quarterOf(Piece.Square square, int column, int row) {
    int side = square.side() / 2;
    byte[] classes = new byte[side * side];
    for (int y = 0; y < side; y++) {
      System.arraycopy(
          square.classes(),
          (row * side + y) * square.side() + column * side,
          classes,
          y * side,
          side);
    }
    return new Piece.Square(
        square.grid(),
        square.tile(),
        square.x() + column * side,
        square.y() + row * side,
        side,
        classes);
  }

  private Stream<Entry> entries() {
    return Stream.concat(
        legendEntries.stream(), entriesByTile.values().stream().flatMap(List::stream));
  }

  /**
   * Offers the next piece, as a TUNNEL's payload, to {@code send}, and returns whether that took
   * it.
   */
  public synchronized boolean sendNext(Predicate<ByteBuffer> send) {
    Entry next =
        entries()
            .min(
                Comparator.<Entry>comparingLong(entry -> entry.dueRound)
                    .thenComparingLong(entry -> -entry.serial))
            .orElse(null);
    if (entriesByTile.isEmpty() || next == null || !send.test(Piece.toPayload(next.bytes))) {
      return false;
    }
    round = Math.max(round, next.dueRound);
    next.dueRound = round + (next.isConfirmed ? CONFIRMED_ROUNDS : 1);
    return true;
  }

  /** Takes any message from the link, and notes the ground's receipts. */
  public synchronized void receive(Received message) {
    if (Piece.bytesIn(message).flatMap(Piece::parse).orElse(null)
        instanceof Piece.Receipt receipt) {
      entries()
          .filter(entry -> !entry.isConfirmed && receipt.checksums().contains(entry.checksum))
          .forEach(
              entry -> {
                entry.isConfirmed = true;
                entry.dueRound = round + CONFIRMED_ROUNDS;
              });
    }
  }

  /** Whether the ground has confirmed all of the map. */
  public synchronized boolean isDelivered() {
    return entriesByTile.isEmpty() || entries().allMatch(entry -> entry.isConfirmed);
  }
}
