package dev.nadir.mask;

import dev.nadir.files.OutputFile;
import dev.nadir.pixels.Validity;
import dev.nadir.system.Workers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The image of a Cloud Optimized GeoTIFF, or one of its overviews, while it is written. It holds
 * one row of TIFF tiles. When that is full, each tile is compressed into a scratch file, and halved
 * into the next level. One thread uses it at a time, and its {@link CogWriter} closes it.
 */
final class CogLevel implements AutoCloseable {
  static final int TILE_PX = 256;

  /** The size of the length before a TIFF tile, and of the repeated bytes after it. */
  static final int TILE_MARGIN_BYTES = 4;

  private static final int HALF_TILE_PX = TILE_PX / 2;

  final int width;
  final int height;
  final long[] tileLengths;
  private final CogBand band;
  private final @Nullable CogLevel next;
  private final FileChannel scratch;

  /** Each has rows of {@link #TILE_PX} bytes, however narrow the image's last column is. */
  private final byte[][] tiles;

  private final byte[][] compressed;
  private int rowsDone;
  private int tilesDone;

  /** {@code next} is the level of half this size; null for the smallest. */
  CogLevel(int width, int height, CogBand band, @Nullable CogLevel next, FileChannel scratch) {
    this.width = width;
    this.height = height;
    this.band = band;
    this.next = next;
    this.scratch = scratch;
    tiles = new byte[(width - 1) / TILE_PX + 1][TILE_PX * Math.min(height, TILE_PX)];
    compressed = new byte[tiles.length][];
    tileLengths = new long[tiles.length * ((height - 1) / TILE_PX + 1)];
  }

  /** Adds rows of the full-size image. */
  void addRows(byte[] rows, int count, Workers workers) throws IOException {
    for (int first = 0; first < count; ) {
      int start = first * width;
      int firstInTile = rowsDone % TILE_PX;
      int added = Math.min(count - first, TILE_PX - firstInTile);
      IntConsumer copyIntoTile =
          column -> {
            for (int row = 0; row < added; row++) {
              System.arraycopy(
                  rows,
                  start + row * width + column * TILE_PX,
                  tiles[column],
                  (firstInTile + row) * TILE_PX,
                  widthOf(column));
            }
          };
      rowsDone += added;
      if (hasFullTiles()) {
        finishTiles(copyIntoTile, workers);
      } else {
        workers.forEach(tiles.length, copyIntoTile);
      }
      first += added;
    }
  }

  private boolean hasFullTiles() {
    return rowsDone % TILE_PX == 0 || rowsDone == height;
  }

  private int widthOf(int column) {
    return Math.min(TILE_PX, width - column * TILE_PX);
  }

  /** {@code lastStep} completes a tile, just before that is compressed. */
  private void finishTiles(IntConsumer lastStep, Workers workers) throws IOException {
    int rows = (rowsDone - 1) % TILE_PX + 1;
    workers.forEach(
        tiles.length,
        lastStep.andThen(
            column -> {
              if (next != null) {
                halveInto(next, column, rows);
              }
              compressed[column] = band.compress(padded(column, rows));
            }));
    store();
    if (next != null) {
      next.rowsDone += (rows + 1) / 2;
      if (next.hasFullTiles()) {
        next.finishTiles(column -> {}, workers);
      }
    }
  }

  /** A tile fills a quarter of one of the next level's. An odd last row is used twice. */
  private void halveInto(CogLevel half, int column, int rows) {
    int start = half.rowsDone % TILE_PX * TILE_PX + column % 2 * HALF_TILE_PX;
    for (int row = 0; row < rows; row += 2) {
      band.halve(
          tiles[column],
          row * TILE_PX,
          Math.min(row + 1, rows - 1) * TILE_PX,
          widthOf(column),
          half.tiles[column / 2],
          start + row / 2 * TILE_PX);
    }
  }

  /** The whole tile, with no-data where it reaches past the image. */
  private byte[] padded(int column, int rows) {
    if (rows == TILE_PX && widthOf(column) == TILE_PX) {
      return tiles[column];
    }
    byte[] tile = new byte[TILE_PX * TILE_PX];
    Arrays.fill(tile, Validity.NO_DATA);
    for (int row = 0; row < rows; row++) {
      System.arraycopy(tiles[column], row * TILE_PX, tile, row * TILE_PX, widthOf(column));
    }
    return tile;
  }

  private void store() throws IOException {
    int bytes = 0;
    for (byte[] tile : compressed) {
      bytes += tile.length + 2 * TILE_MARGIN_BYTES;
    }
    ByteBuffer row = ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
    for (byte[] tile : compressed) {
      row.putInt(tile.length)
          .put(tile)
          .put(tile, tile.length - TILE_MARGIN_BYTES, TILE_MARGIN_BYTES);
      tileLengths[tilesDone++] = tile.length;
    }
    row.flip();
    while (row.hasRemaining()) {
      scratch.write(row);
    }
  }

  /** Appends all its TIFF tiles to the output, through {@code buffer}. */
  void copyTo(OutputFile file, ByteBuffer buffer) throws IOException {
    scratch.position(0);
    while (scratch.read(buffer.clear()) > 0) {
      file.append(buffer.flip());
    }
  }

  @Override
  public void close() throws IOException {
    scratch.close();
  }
}
