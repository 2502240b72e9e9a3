package dev.nadir.radio;

import dev.nadir.classes.LandClass;
import dev.nadir.flightmap.MapGrid;
import dev.nadir.geo.UtmZone;
import dev.nadir.mavlink.MessageType;
import dev.nadir.mavlink.Received;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * The content of one TUNNEL message. Its first byte tells its kind, and a receiver ignores a kind
 * that it does not know.
 */
sealed interface Piece {
  int MAX_BYTES = 128;

  /** MAVLink leaves the types of payload above 32,767 to their users. */
  int PAYLOAD_TYPE = 0xad12;

  /** A map's tile has this many cells a side on the radio. Each stands for 10 x 10 of its own. */
  int TILE_CELLS = 32;

  /** Any square of this side fits in a message, even if it does not compress. */
  int MIN_SIDE = 8;

  byte[] toBytes();

  /** The classes of a square in a tile, from its north-west corner row by row. */
  record Square(MapGrid grid, MapGrid.Tile tile, int x, int y, int side, byte[] classes)
      implements Piece {
    private static final byte KIND = 1;
    private static final int MAX_LEVEL = 12;

    @Override
    public byte[] toBytes() {
      ByteBuffer bytes =
          ByteBuffer.allocate(2 * TILE_CELLS * TILE_CELLS)
              .put(KIND)
              .put((byte) grid.zone().number())
              .put((byte) grid.level());
      bytes
          .put((byte) ((side / MIN_SIDE) << 4 | (x / MIN_SIDE) << 2 | (y / MIN_SIDE)))
          .putShort((short) tile.east())
          .putInt(tile.north());
      Deflater deflater = new Deflater(Deflater.BEST_COMPRESSION, /* nowrap= */ true);
      deflater.setInput(classes);
      deflater.finish();
      deflater.deflate(bytes);
      deflater.end();
      return Arrays.copyOf(bytes.array(), bytes.position());
    }

    private static Optional<Piece> parse(ByteBuffer bytes) {
      MapGrid grid = new MapGrid(new UtmZone(bytes.get()), bytes.get());
      int place = bytes.get();
      int side = (place >> 4 & 7) * MIN_SIDE;
      Square square =
          new Square(
              grid,
              new MapGrid.Tile(bytes.getShort(), bytes.getInt()),
              (place >> 2 & 3) * MIN_SIDE,
              (place & 3) * MIN_SIDE,
              side,
              new byte[side * side]);
      int zone = Math.abs(grid.zone().number());
      boolean isValid =
          zone >= 1
              && zone <= 60
              && grid.level() >= 0
              && grid.level() <= MAX_LEVEL
              && side > 0
              && Math.max(square.x, square.y) + side <= TILE_CELLS;
      Inflater inflater = new Inflater(/* nowrap= */ true);
      try {
        inflater.setInput(bytes);
        return isValid && inflater.inflate(square.classes) == side * side
            ? Optional.of(square)
            : Optional.empty();
      } catch (DataFormatException damaged) {
        return Optional.empty();
      } finally {
        inflater.end();
      }
    }
  }

  /** One class of the legend, and whether the model is untrained. */
  record ClassName(LandClass landClass, boolean isUntrained) implements Piece {
    private static final byte KIND = 2;

    @Override
    public byte[] toBytes() {
      ByteBuffer bytes =
          ByteBuffer.allocate(MAX_BYTES)
              .put(KIND)
              .putInt(landClass.id() << 24 | landClass.color())
              .put((byte) (isUntrained ? 1 : 0));
      StandardCharsets.UTF_8
          .newEncoder()
          .encode(CharBuffer.wrap(landClass.name()), bytes, /* endOfInput= */ true);
      return Arrays.copyOf(bytes.array(), bytes.position());
    }

    private static Optional<Piece> parse(ByteBuffer bytes) {
      int idAndColor = bytes.getInt();
      boolean isUntrained = bytes.get() != 0;
      LandClass landClass =
          new LandClass(
              idAndColor >>> 24,
              StandardCharsets.UTF_8.decode(bytes).toString(),
              idAndColor & 0xffffff);
      return landClass.id() == LandClass.NO_DATA
          ? Optional.empty()
          : Optional.of(new ClassName(landClass, isUntrained));
    }
  }

  /** The ground's answer: the {@link #checksum} of each piece that has lately come. */
  record Receipt(List<Integer> checksums) implements Piece {
    static final int MAX_CHECKSUMS = (MAX_BYTES - 1) / Integer.BYTES;
    private static final byte KIND = 3;

    @Override
    public byte[] toBytes() {
      ByteBuffer bytes = ByteBuffer.allocate(1 + checksums.size() * Integer.BYTES).put(KIND);
      checksums.forEach(bytes::putInt);
      return bytes.array();
    }
  }

  static int checksum(byte[] piece) {
    CRC32 crc = new CRC32();
    crc.update(piece);
    return (int) crc.getValue();
  }

  /** The payload of a TUNNEL message to everyone. */
  static ByteBuffer toPayload(byte[] piece) {
    return MessageType.TUNNEL
        .newPayload()
        .putChar(0, (char) PAYLOAD_TYPE)
        .put(4, (byte) piece.length)
        .put(5, piece);
  }

  /** The piece's bytes in a message, if it is one of Nadir's. */
  static Optional<byte[]> bytesIn(Received message) {
    if (message.type() != MessageType.TUNNEL || message.payload().getChar(0) != PAYLOAD_TYPE) {
      return Optional.empty();
    }
    byte[] piece = new byte[Math.min(MAX_BYTES, message.payload().get(4) & 0xff)];
    message.payload().get(5, piece);
    return Optional.of(piece);
  }

  /** Nothing for bytes that are no piece. */
  static Optional<Piece> parse(byte[] piece) {
    ByteBuffer bytes = ByteBuffer.wrap(piece);
    try {
      return switch (bytes.get()) {
        case Square.KIND -> Square.parse(bytes);
        case ClassName.KIND -> ClassName.parse(bytes);
        case Receipt.KIND ->
            Optional.of(
                new Receipt(
                    Stream.generate(bytes::getInt)
                        .limit(bytes.remaining() / Integer.BYTES)
                        .toList()));
        default -> Optional.empty();
      };
    } catch (BufferUnderflowException tooShort) {
      return Optional.empty();
    }
  }
}
