package dev.nadir.mask;

import static dev.nadir.mask.CogLevel.TILE_MARGIN_BYTES;
import static dev.nadir.mask.CogLevel.TILE_PX;

import dev.nadir.files.OutputFile;
import dev.nadir.geo.Georeference;
import dev.nadir.geo.Grid;
import dev.nadir.raster.tiff.TiffCompression;
import dev.nadir.raster.tiff.TiffDirectoryWriter;
import dev.nadir.raster.tiff.TiffTags;
import dev.nadir.system.Workers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Writes a Cloud Optimized GeoTIFF (COG) as its rows arrive: a tiled TIFF with overviews, each half
 * the size of the one before. The format puts the smallest overview's TIFF tiles first, so each
 * level's TIFF tiles go to a scratch file, and are copied into order at the end. Memory holds one
 * row of TIFF tiles for each level.
 */
final class CogWriter implements RowWriter {
  /** More TIFF tile data than this needs BigTIFF's 64-bit offsets. */
  private static final long MAX_CLASSIC_TIFF_BYTES = 4_000_000_000L;

  /**
   * The text that GDAL looks for after the header. It promises that directories come first, and
   * that each TIFF tile is preceded by its length and followed by a copy of its last four bytes.
   */
  private static final String LAYOUT_NOTICE =
      """
      LAYOUT=IFDS_BEFORE_DATA
      BLOCK_ORDER=ROW_MAJOR
      BLOCK_LEADER=SIZE_AS_UINT4
      BLOCK_TRAILER=LAST_4_BYTES_REPEATED
      KNOWN_INCOMPATIBLE_EDITION=NO
      """
          + " ";

  private final OutputFile file;
  private final Georeference georeference;
  private final CogBand band;

  /** The full-size image first. */
  private final List<CogLevel> levels = new ArrayList<>();

  CogWriter(OutputFile file, Grid image, CogBand band) {
    this.file = file;
    this.georeference = image.georeference();
    this.band = band;
    try {
      addLevels(image.width(), image.height());
    } catch (IOException e) {
      close();
      throw file.failure(e);
    }
  }

  /** Adds the level of this size and all smaller ones, and returns the first. */
  private CogLevel addLevels(int width, int height) throws IOException {
    CogLevel next =
        Math.max(width, height) > TILE_PX ? addLevels((width + 1) / 2, (height + 1) / 2) : null;
    levels.add(0, new CogLevel(width, height, band, next, file.scratch()));
    return levels.get(0);
  }

  @Override
  public void write(byte[] rows, int count) {
    write(rows, count, Workers.THIS_THREAD);
  }

  @Override
  public void write(byte[] rows, int count, Workers workers) {
    try {
      levels.get(0).addRows(rows, count, workers);
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  @Override
  public void finish() {
    try {
      long dataBytes =
          levels.stream()
              .flatMapToLong(level -> Arrays.stream(level.tileLengths))
              .map(length -> length + 2 * TILE_MARGIN_BYTES)
              .sum();
      writeDirectories(dataBytes > MAX_CLASSIC_TIFF_BYTES);
      ByteBuffer copy = ByteBuffer.allocate(1 << 20);
      for (int levelIndex = levels.size() - 1; levelIndex >= 0; levelIndex--) {
        levels.get(levelIndex).copyTo(file, copy);
      }
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  private void writeDirectories(boolean bigTiff) {
    byte[] notice =
        String.format(
                Locale.ROOT,
                "GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s",
                LAYOUT_NOTICE.length(),
                LAYOUT_NOTICE)
            .getBytes(StandardCharsets.US_ASCII);
    notice = Arrays.copyOf(notice, (notice.length + 1) & ~1);
    long firstDirectoryOffset = TiffDirectoryWriter.headerBytes(bigTiff) + (long) notice.length;
    List<TiffDirectoryWriter> directories =
        IntStream.range(0, levels.size())
            .mapToObj(levelIndex -> directory(levelIndex, bigTiff))
            .toList();
    long offset =
        firstDirectoryOffset + directories.stream().mapToLong(TiffDirectoryWriter::size).sum();
    for (int levelIndex = levels.size() - 1; levelIndex >= 0; levelIndex--) {
      long[] tileLengths = levels.get(levelIndex).tileLengths;
      long[] offsets = new long[tileLengths.length];
      for (int i = 0; i < tileLengths.length; i++) {
        offsets[i] = offset + TILE_MARGIN_BYTES;
        offset += tileLengths[i] + 2 * TILE_MARGIN_BYTES;
      }
      directories.get(levelIndex).longs(TiffTags.TILE_OFFSETS, offsets);
    }
    file.append(TiffDirectoryWriter.header(bigTiff, firstDirectoryOffset));
    file.append(ByteBuffer.wrap(notice));
    offset = firstDirectoryOffset;
    for (int levelIndex = 0; levelIndex < levels.size(); levelIndex++) {
      long next = offset + directories.get(levelIndex).size();
      file.append(
          directories.get(levelIndex).encode(offset, levelIndex + 1 < levels.size() ? next : 0));
      offset = next;
    }
  }

  /** A level's directory. Its TIFF tile offsets are placeholders, which give it its final size. */
  private TiffDirectoryWriter directory(int levelIndex, boolean bigTiff) {
    CogLevel level = levels.get(levelIndex);
    TiffDirectoryWriter directory =
        new TiffDirectoryWriter(bigTiff)
            .longs(TiffTags.WIDTH, level.width)
            .longs(TiffTags.HEIGHT, level.height)
            .shorts(TiffTags.COMPRESSION, TiffCompression.DEFLATE.code)
            .shorts(TiffTags.SAMPLES_PER_PIXEL, 1)
            .shorts(TiffTags.PLANAR_CONFIGURATION, TiffTags.PLANAR_INTERLEAVED)
            .shorts(TiffTags.TILE_WIDTH, TILE_PX)
            .shorts(TiffTags.TILE_HEIGHT, TILE_PX)
            .longs(TiffTags.TILE_OFFSETS, level.tileLengths)
            .longs(TiffTags.TILE_BYTE_COUNTS, level.tileLengths);
    band.addTags(directory, levelIndex == 0);
    if (levelIndex == 0) {
      TiffTags.putGeoreference(directory, georeference);
    } else {
      directory.longs(TiffTags.SUBFILE_TYPE, TiffTags.SUBFILE_OVERVIEW);
    }
    return directory;
  }

  @Override
  public void close() {
    try {
      for (CogLevel level : levels) {
        level.close();
      }
    } catch (IOException e) {
      throw file.failure(e);
    }
  }
}
