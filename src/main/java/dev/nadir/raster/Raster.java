package dev.nadir.raster;

import dev.nadir.BadInputException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.io.IOException;
import dev.nadir.files.InputFile;
import dev.nadir.Internal;
import java.util.List;
import java.nio.file.Path;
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
  public static Raster open(Path file) { return open(file, Reading.COLORS); }

  /** Opens an image for its colours or for its stored values. */
  @Internal
  public static Raster open(Path file, Reading reading) {
    ByteBuffer start = ByteBuffer.allocate(4);
    try (FileChannel channel = InputFile.open(file)) {
      channel.read(start);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    int magic = start.getInt(0);
    if (magic == 0x89504e47) {
      return PngFile.read(file, reading);
    }
    if (magic >>> 8 == 0xffd8ff) {
      return JpegFile.read(file);
    }
    throw new BadInputException(file, "is not an image that Nadir reads (GeoTIFF, PNG or JPEG)");
  }

  /** The width in pixels. */
  public final int width() { return width; }

  /** The height in pixels. */
  public final int height() { return height; }

  /** The file that this was opened from. */
  public final Path path() { return path; }

  /** The file's 0xRRGGBB colour for each stored value; empty when it has no palette. */
  @Internal
  public List<Integer> palette() { return List.of(); }

  /** Reads a window that lies inside the image. With no coverage, the canvas may be left as it was. */
  @Internal
  public abstract Coverage read(Window window, Canvas canvas);

  /** Frees the file and its memory. Closing twice is harmless. */
  @Override
  public abstract void close();
}
