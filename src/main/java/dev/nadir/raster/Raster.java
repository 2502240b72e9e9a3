package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.annotation.Internal;
import dev.nadir.geo.AreaGrid;
import dev.nadir.geo.Georeference;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.geo.GroundGrid;
import dev.nadir.message.Note;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.UnsupportedFormatException;
import dev.nadir.raster.gdal.GdalAdvice;
import dev.nadir.raster.tiff.TiffFile;
import dev.nadir.raster.tiles.TileDatabase;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * An image that is read a window at a time: a GeoTIFF, a PNG or a JPEG.
 *
 * <p>Whoever opens a raster closes it. Any number of threads may read it at once.
 */
public abstract class Raster implements AutoCloseable {
  private final Path path;
  private final int width;
  private final int height;

  @Internal
  protected Raster(Path path, int width, int height) {
    this.path = path;
    this.width = width;
    this.height = height;
  }

  /**
   * Opens an image by its content, whatever its name.
   *
   * @throws BadInputException if it is missing, damaged or of a kind that Nadir does not read
   */
  public static Raster open(Path file) {
    return open(file, ReadOptions.COLORS);
  }

  /** Opens an image, with options that say which bands are read and in what format. */
  @Internal
  public static Raster open(Path file, ReadOptions options) {
    return options.allowsGdal() ? RasterFiles.open(file, options) : openWithoutGdal(file, options);
  }

  private static Raster openWithoutGdal(Path file, ReadOptions options) {
    try {
      return RasterFiles.openNatively(file, options);
    } catch (UnsupportedFormatException e) {
      throw new BadInputException(
          file,
          "uses "
              + e.getMessage()
              + ", which only the command line reads; "
              + GdalAdvice.convert(file),
          e);
    }
  }

  /** Whether a file begins as one of the formats does that Nadir reads without GDAL. */
  @Internal
  public static boolean isNativeFormat(Path file) {
    int magic = RasterFiles.magic(file);
    return TiffFile.hasMagic(magic)
        || RasterFiles.isPngOrJpeg(magic)
        || magic == TileDatabase.MAGIC;
  }

  /** The width in pixels. */
  public final int width() {
    return width;
  }

  /** The height in pixels. */
  public final int height() {
    return height;
  }

  /** The file that this was opened from. */
  public final Path path() {
    return path;
  }

  /** The whole image, as a window. */
  @Internal
  public final Window bounds() {
    return new Window(0, 0, width, height);
  }

  /** Whether it is a frame in memory, whose {@link #path} only names where it came from. */
  @Internal
  public final boolean isInMemory() {
    return this instanceof MemoryRaster;
  }

  /** What {@link #read} gives for each pixel. */
  @Internal
  public SampleFormat format() {
    return SampleFormat.RGB_BYTES;
  }

  /** Which of the file's bands are read. */
  @Internal
  public BandUse bandUse() {
    return BandUse.RGB;
  }

  /** The lowest and highest of the file's samples, apart from outliers and no-data. */
  Optional<SampleRange> usualSamples() {
    return Optional.empty();
  }

  /** The reasons, found in the file itself, why a map of it may be wrong. */
  @Internal
  public List<Note> doubts() {
    return List.of();
  }

  /** The same image as RGB bytes, for people to look at. It works while this raster is open. */
  @Internal
  public Raster asPicture() {
    return this;
  }

  /**
   * A picture of RGB bytes as floats or as grey, for a model that takes those. Any other raster was
   * opened in the model's format, and is returned as it is.
   *
   * @throws BadInputException if the model needs bands that a picture does not have
   */
  @Internal
  public final Raster inFormat(SampleFormat wanted) {
    return wanted.equals(format()) ? this : new ConvertedPicture(this, wanted);
  }

  /** Guards {@link #read} against a buffer that would take its bytes for other samples. */
  final void requireSameFormat(PixelBuffer target) {
    if (!target.format().equals(format())) {
      throw new IllegalArgumentException(
          path
              + " gives "
              + format().describe()
              + ", but the buffer holds "
              + target.format().describe());
    }
  }

  /** Where the image lies on the ground; {@link Georeference#NONE} for a plain picture. */
  @Internal
  public abstract Georeference georeference();

  /**
   * The pixels' positions and sizes on the ground, if the georeference gives them. Each call makes
   * a new object, for use by one thread.
   */
  @Internal
  public final Optional<GroundGrid> groundGrid() {
    return GroundGrid.fromGeoreference(georeference(), width, height);
  }

  /** The ground areas of the image's pixels, if it has a {@link #groundGrid}. */
  @Internal
  public final Optional<AreaGrid> areaGrid() {
    return groundGrid().map(ground -> new AreaGrid(ground, width, height));
  }

  /** The file's 0xRRGGBB colour for each stored value; empty when it has no palette. */
  @Internal
  public abstract List<Integer> palette();

  /**
   * The sample values that are stretched to 0 and 255; {@link SampleRange#BYTE} if samples are not
   * stretched.
   */
  @Internal
  public abstract SampleRange range();

  /**
   * A hint that windows of this height will now be read from left to right and from top to bottom.
   * The raster sizes its cache so that the blocks they share are decoded once.
   */
  @Internal
  public abstract void sizeCacheForWindowHeight(int rows);

  /**
   * The same hint from a reader that keeps what it needs of the pixels, and so reads each of them
   * once. It may still ask for the no-data of windows that overlap.
   */
  void sizeCacheForOnePass(int rows) {
    sizeCacheForWindowHeight(rows);
  }

  /**
   * Copies a window, which must lie inside the image, to {@code target}. The window's top left
   * pixel goes to column {@code x} and row {@code y}. The target must have this raster's {@link
   * #format}.
   */
  @Internal
  public abstract void read(Window window, PixelBuffer target, int x, int y);

  /** How much of a window holds data. */
  @Internal
  public abstract Validity validity(Window window);

  /**
   * Fills {@code noData} with one byte for each pixel of the window, row after row: {@link
   * Validity#NO_DATA} if the pixel has no data, and else 0.
   */
  @Internal
  public abstract void readNoData(Window window, byte[] noData);

  /** The image at another size. It needs no closing, and works while this raster is open. */
  @Internal
  public final Raster resampled(int newWidth, int newHeight) {
    return newWidth == width && newHeight == height
        ? this
        : new ResampledRaster(this, smallestOverview(newWidth, newHeight), newWidth, newHeight);
  }

  /** Reads the whole image, resampled to the size of {@code target}. */
  @Internal
  public final void readResampled(PixelBuffer target) {
    Raster resampled = resampled(target.width(), target.height());
    resampled.sizeCacheForWindowHeight(
        Math.max(1, ResampledRaster.MAX_PIECE_PX * target.height() / height));
    resampled.read(resampled.bounds(), target, 0, 0);
  }

  /**
   * The same pixels with another georeference. The result needs no closing, and works while this
   * raster is open.
   */
  @Internal
  public final Raster withGeoreference(Georeference georeference) {
    return new GeoreferencedRaster(this, georeference);
  }

  /**
   * The smallest overview (a reduced copy that the file stores, or that its format decodes quickly)
   * with at least this size, or else this raster. The result needs no closing.
   */
  @Internal
  public Raster smallestOverview(int minWidth, int minHeight) {
    return this;
  }

  /**
   * The same image with its black collar as no-data, if it is georeferenced and has a collar that
   * it does not declare. The result needs no closing.
   */
  @Internal
  public Raster withoutBlackCollar() {
    return this;
  }

  /**
   * A view in which the nearest valid pixel stands in for each that has no data.
   *
   * @param original this raster, or the one that it was resampled from
   */
  @Internal
  public final Raster withNoDataFilled(Raster original) {
    return new FilledRaster(this, original);
  }

  /** Its size and its place. */
  @Internal
  public final Grid grid() {
    return new Grid(width, height, georeference());
  }

  /**
   * The same ground on another grid. The result needs no closing, and works while this raster is
   * open.
   *
   * @throws BadInputException if Nadir cannot tell where one lies on the other
   */
  @Internal
  public final Raster onGrid(Grid target) {
    GridMapping mapping =
        GridMapping.between(target, grid())
            .orElseThrow(
                () ->
                    new BadInputException(
                        path,
                        "cannot be laid over the other image: one of them has no georeference, or a"
                            + " coordinate system that Nadir cannot convert"));
    return new WarpedRaster(this, target, mapping);
  }

  /** Finds a window's validity from its no-data, in bands of rows that take little memory. */
  @Internal
  protected final Validity validityFromNoData(Window window) {
    int rows = Math.max(1, (1 << 16) / window.width());
    byte[] noData = new byte[window.width() * Math.min(rows, window.height())];
    boolean hasData = false;
    boolean hasGaps = false;
    for (int y = window.y(); y < window.bottom() && !(hasData && hasGaps); y += rows) {
      Window band = new Window(window.x(), y, window.width(), rows).intersect(window);
      readNoData(band, noData);
      boolean isMixed = Arrays.mismatch(noData, 0, band.area() - 1, noData, 1, band.area()) >= 0;
      hasData |= isMixed || noData[0] == 0;
      hasGaps |= isMixed || noData[0] != 0;
    }
    if (!hasData) {
      return Validity.NONE;
    }
    return hasGaps ? Validity.PART : Validity.FULL;
  }

  /** Frees the file and its memory. Closing twice is harmless. */
  @Override
  public abstract void close();
}
