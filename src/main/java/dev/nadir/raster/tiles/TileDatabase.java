package dev.nadir.raster.tiles;

import dev.nadir.BadInputException;
import dev.nadir.files.UserDatabase;
import dev.nadir.geo.Georeference;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.SamplePlane;
import dev.nadir.raster.block.UnsupportedFormatException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The picture in a GeoPackage or an MBTiles file, at its finest level, as RGB and alpha. Where a
 * tile is missing there is no data. Closing it closes the file. Thread-safe.
 */
public final class TileDatabase implements BlockSource {
  /** The first four bytes of every SQLite file. */
  public static final int MAGIC = 0x53514c69;

  /**
   * A picture seldom starts at a tile's corner, so large blocks keep tiles from being decoded
   * often.
   */
  private static final int BLOCK_PX = 1024;

  private final Path file;
  private final Connection database;
  private final TileLevel level;
  private final BlockLayout layout;

  private TileDatabase(Path file, Connection database, TileLevel level) {
    this.file = file;
    this.database = database;
    this.level = level;
    this.layout =
        new BlockLayout(
            level.width(),
            level.height(),
            Math.min(BLOCK_PX, level.width()),
            Math.min(BLOCK_PX, level.height()),
            /* sequential= */ false);
  }

  /**
   * Opens a file.
   *
   * @throws UnsupportedFormatException if only GDAL can read its tiles
   */
  public static TileDatabase open(Path file) {
    try {
      Connection database = UserDatabase.open(file);
      try {
        return new TileDatabase(
            file,
            database,
            TileLevel.find(file, database)
                .orElseThrow(
                    () ->
                        new BadInputException(
                            file, "holds no picture; it may hold only shapes or vector tiles")));
      } catch (SQLException | RuntimeException e) {
        database.close();
        throw e;
      }
    } catch (SQLException e) {
      throw damaged(file, e);
    }
  }

  /** Whether a file can be read, and has tiles of a picture. */
  public static boolean holdsPicture(Path file) {
    try {
      open(file).close();
      return true;
    } catch (BadInputException | UnsupportedFormatException other) {
      return false;
    }
  }

  private static BadInputException damaged(Path file, SQLException cause) {
    return new BadInputException(
        file, "is a damaged GeoPackage or MBTiles file: " + cause.getMessage(), cause);
  }

  /** Where the picture lies. */
  public Georeference georeference() {
    return level.georeference();
  }

  @Override
  public BlockLayout layout() {
    return layout;
  }

  @Override
  public BandLayout bands() {
    return BandLayout.standard(TilePicture.BANDS, SampleType.UINT8, Byte.SIZE);
  }

  @Override
  public boolean isAbsent(int block) {
    return false;
  }

  @Override
  public Decoder newDecoder() {
    byte[] pixels = new byte[layout.blockWidth() * layout.blockHeight() * TilePicture.BANDS];
    List<SamplePlane> planes =
        IntStream.range(0, TilePicture.BANDS)
            .mapToObj(band -> new SamplePlane(pixels, band, TilePicture.BANDS))
            .toList();
    return block -> {
      fill(layout.window(block), pixels);
      return planes;
    };
  }

  private void fill(Window block, byte[] pixels) {
    Arrays.fill(pixels, (byte) 0);
    // These are the first tile's corner, counted from the block's.
    long left = -level.leftPx() - block.x();
    long top = -level.topPx() - block.y();
    for (long row = Math.floorDiv(-top, level.tileHeight());
        top + row * level.tileHeight() < block.height();
        row++) {
      for (long column = Math.floorDiv(-left, level.tileWidth());
          left + column * level.tileWidth() < block.width();
          column++) {
        Window tile =
            new Window(
                (int) (left + column * level.tileWidth()),
                (int) (top + row * level.tileHeight()),
                level.tileWidth(),
                level.tileHeight());
        readStored(column, row)
            .ifPresent(stored -> copy(stored, tile, tile.intersect(block.atOrigin()), pixels));
      }
    }
  }

  private void copy(byte[] stored, Window tile, Window shared, byte[] pixels) {
    byte[] decoded =
        TilePicture.read(stored, tile.width(), tile.height())
            .orElseThrow(
                () ->
                    new BadInputException(file, "is damaged: one of its tiles cannot be decoded"));
    for (int y = shared.y(); y < shared.bottom(); y++) {
      int from = (y - tile.y()) * tile.width() + shared.x() - tile.x();
      int to = y * layout.blockWidth() + shared.x();
      System.arraycopy(
          decoded,
          from * TilePicture.BANDS,
          pixels,
          to * TilePicture.BANDS,
          shared.width() * TilePicture.BANDS);
    }
  }

  private synchronized Optional<byte[]> readStored(long column, long row) {
    try (PreparedStatement query =
        database.prepareStatement(
            "SELECT tile_data FROM "
                + level.table()
                + " WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?")) {
      query.setInt(1, level.zoom());
      query.setLong(2, column);
      query.setLong(3, level.rowCount() == 0 ? row : level.rowCount() - 1 - row);
      try (ResultSet tile = query.executeQuery()) {
        return tile.next() ? Optional.ofNullable(tile.getBytes(1)) : Optional.empty();
      }
    } catch (SQLException e) {
      throw damaged(file, e);
    }
  }

  @Override
  public synchronized void close() {
    try {
      database.close();
    } catch (SQLException e) {
      throw damaged(file, e);
    }
  }
}
