package dev.nadir.raster.tiff;

import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.block.UnsupportedFormatException;
import dev.nadir.raster.gdal.GdalAdvice;
import java.io.IOException;
import java.util.Optional;

/**
 * One image of a TIFF, checked against the file's size and Nadir's limits. Closing it closes the
 * file.
 *
 * <p>A <em>chunk</em> is a strip or a TIFF tile as the file stores it. In a planar file, which
 * stores each band separately, a chunk holds one band. A <em>block</em> is the same rectangle with
 * all its bands, except that a huge strip is split into many blocks.
 */
public final class TiffImage implements BlockSource {
  private static final int HUGE_STRIP_BYTES = 8 << 20;

  final TiffFile file;
  final TiffDirectory directory;
  final TiffCompression compression;
  final int predictor;

  /** The bands in one chunk: all of them, or one. */
  final int chunkBands;

  final int chunkHeight;

  /** The stored length of a chunk's row. */
  final int rowBytes;

  private final BandLayout bands;
  private final BlockLayout layout;
  private final int chunksPerPlane;
  private final long[] offsets;
  private final long[] lengths;

  /**
   * Reads and checks an image's tags.
   *
   * @throws UnsupportedFormatException if only GDAL can decode the image
   */
  public TiffImage(TiffFile file, TiffDirectory directory) {
    this.file = file;
    this.directory = directory;
    int width = directory.integer(TiffTags.WIDTH, 0);
    int height = directory.integer(TiffTags.HEIGHT, 0);
    RasterLimits.requireSides(file.path(), width, height);
    bands = TiffBands.read(file, directory);
    chunkBands =
        directory.integer(TiffTags.PLANAR_CONFIGURATION, TiffTags.PLANAR_INTERLEAVED)
                == TiffTags.PLANAR_SEPARATE
            ? 1
            : bands.count();

    boolean tiled = directory.has(TiffTags.TILE_WIDTH);
    int chunkWidth = tiled ? directory.integer(TiffTags.TILE_WIDTH, 0) : width;
    chunkHeight =
        tiled
            ? directory.integer(TiffTags.TILE_HEIGHT, 0)
            : Math.min(height, directory.integer(TiffTags.ROWS_PER_STRIP, height));
    if (chunkWidth < 1
        || chunkHeight < 1
        || chunkWidth > RasterLimits.MAX_SIDE_PX
        || chunkHeight > RasterLimits.MAX_SIDE_PX) {
      throw file.damaged(
          "its strips or tiles claim " + chunkWidth + " x " + chunkHeight + " pixels");
    }
    offsets =
        directory.integers(
            directory.has(TiffTags.TILE_OFFSETS) ? TiffTags.TILE_OFFSETS : TiffTags.STRIP_OFFSETS);
    lengths =
        directory.integers(
            directory.has(TiffTags.TILE_BYTE_COUNTS)
                ? TiffTags.TILE_BYTE_COUNTS
                : TiffTags.STRIP_BYTE_COUNTS);
    chunksPerPlane =
        checkChunks(
            new BlockLayout(width, height, chunkWidth, chunkHeight, /* sequential= */ false));

    compression =
        TiffCompression.fromCode(
            directory.integer(TiffTags.COMPRESSION, TiffCompression.NONE.code));
    boolean allowsPredictor =
        compression == TiffCompression.LZW
            || compression == TiffCompression.DEFLATE
            || compression == TiffCompression.ZSTD;
    predictor =
        allowsPredictor
            ? directory.integer(TiffTags.PREDICTOR, TiffTags.PREDICTOR_NONE)
            : TiffTags.PREDICTOR_NONE;
    requireSupported();

    long decodedRowBytes = (long) chunkWidth * Math.max(3, bands.count() * bands.type().bytes);
    boolean splitsStrips =
        !tiled && !compression.isPicture() && decodedRowBytes * chunkHeight > HUGE_STRIP_BYTES;
    int blockHeight =
        splitsStrips ? (int) Math.max(1, PREFERRED_BLOCK_BYTES / decodedRowBytes) : chunkHeight;
    if (decodedRowBytes * blockHeight > RasterLimits.MAX_BLOCK_BYTES) {
      throw new BadInputException(
          file.path(),
          "has strips or tiles over the limit of "
              + (RasterLimits.MAX_BLOCK_BYTES >> 20)
              + " MB each; "
              + GdalAdvice.convert(file.path()));
    }
    rowBytes = (int) (((long) chunkWidth * chunkBands * bands.bits() + 7) / 8);
    layout = new BlockLayout(width, height, chunkWidth, blockHeight, splitsStrips);
    requirePlausibleLengths(tiled);
  }

  /**
   * Checks that every chunk is listed and lies inside the file. Returns the chunks in one plane.
   */
  private int checkChunks(BlockLayout chunks) {
    long perPlane = (long) chunks.blocksAcross() * chunks.blocksDown();
    long needed = perPlane * (bands.count() / chunkBands);
    if (offsets.length < needed || lengths.length < needed) {
      throw file.damaged(
          "its size needs "
              + needed
              + " strips or tiles, and it lists "
              + Math.min(offsets.length, lengths.length));
    }
    for (int chunk = 0; chunk < needed; chunk++) {
      file.requireInside(offsets[chunk], lengths[chunk]);
    }
    return (int) perPlane;
  }

  /**
   * Refuses a chunk that is too short for its pixels even at the compression's highest ratio. This
   * catches a header with a false size before memory is allocated for it.
   */
  private void requirePlausibleLengths(boolean tiled) {
    for (int chunk = 0; chunk < chunksPerPlane * planes(); chunk++) {
      long rows =
          tiled
              ? 1
              : Math.min(
                  chunkHeight, layout.height() - (long) (chunk % chunksPerPlane) * chunkHeight);
      if (length(chunk) > 0 && length(chunk) < rows * rowBytes / compression.maxRatio) {
        throw file.damaged(
            "a strip or tile has "
                + length(chunk)
                + " bytes, too few for the size that the header claims");
      }
    }
  }

  private void requireSupported() {
    int photometric = photometric();
    boolean ycbcrJpeg =
        photometric == TiffTags.YCBCR && compression == TiffCompression.JPEG && chunkBands == 3;
    if (photometric > TiffTags.NO_DATA_MASK && !ycbcrJpeg) {
      throw new UnsupportedFormatException("TIFF colour space " + photometric);
    }
    boolean wholeBytes = bands.bits() == 8 * bands.type().bytes;
    if (predictor < TiffTags.PREDICTOR_NONE
        || predictor > TiffTags.PREDICTOR_FLOAT
        || (predictor != TiffTags.PREDICTOR_NONE && !wholeBytes)) {
      throw new UnsupportedFormatException(
          "TIFF predictor " + predictor + " on " + bands.bits() + "-bit samples");
    }
    if (compression.isPicture() && (bands.bits() != 8 || chunkBands == 2 || chunkBands > 4)) {
      throw new UnsupportedFormatException(
          compression + " with " + chunkBands + " bands of " + bands.bits() + " bits");
    }
    if (directory.integer(TiffTags.FILL_ORDER, 1) != 1) {
      throw new UnsupportedFormatException("reversed bit order");
    }
  }

  int photometric() {
    return directory.integer(TiffTags.PHOTOMETRIC, TiffTags.BLACK_IS_ZERO);
  }

  /** The chunk that holds a pixel, in one of a planar file's planes. */
  int chunkAt(int plane, int x, int y) {
    return plane * chunksPerPlane
        + y / chunkHeight * layout.blocksAcross()
        + x / layout.blockWidth();
  }

  long offset(int chunk) {
    return offsets[chunk];
  }

  /** A chunk's stored length; 0 when a sparse file leaves it out. */
  long length(int chunk) {
    return offsets[chunk] == 0 ? 0 : lengths[chunk];
  }

  int planes() {
    return bands.count() / chunkBands;
  }

  @Override
  public BlockLayout layout() {
    return layout;
  }

  @Override
  public BandLayout bands() {
    return bands;
  }

  @Override
  public boolean isAbsent(int block) {
    Window window = layout.window(block);
    for (int plane = 0; plane < planes(); plane++) {
      if (length(chunkAt(plane, window.x(), window.y())) > 0
          || length(chunkAt(plane, window.x(), window.bottom() - 1)) > 0) {
        return false;
      }
    }
    return true;
  }

  @Override
  public boolean isLossy() {
    return compression == TiffCompression.JPEG || compression == TiffCompression.WEBP;
  }

  @Override
  public Optional<BlockSource> reducedBy(int factor) {
    return ReducedJpegTiles.suits(this, factor)
        ? Optional.of(new ReducedJpegTiles(this, factor))
        : Optional.empty();
  }

  /** The error for a chunk that starts at row {@code y}. */
  BadInputException undecodable(int y, IOException cause) {
    return file.damaged(
        "the " + compression + " data at row " + y + " cannot be decoded: " + cause.getMessage());
  }

  @Override
  public Decoder newDecoder() {
    return new TiffDecoder(this);
  }

  @Override
  public void close() {
    file.close();
  }
}
