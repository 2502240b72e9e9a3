package dev.nadir.raster.tiles;

import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Window;
import dev.nadir.raster.picture.JpegFile;
import dev.nadir.raster.picture.PngFile;
import dev.nadir.raster.picture.WebpHeader;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.jspecify.annotations.Nullable;

/** Decodes one tile of a database: a PNG, a JPEG or a WebP. */
final class TilePicture {
  /** Red, green, blue and alpha. */
  static final int BANDS = 4;

  /** Where a PNG's header gives its width, and then its height. */
  private static final int PNG_SIZE_OFFSET = 16;

  private static final int MAX_SIDE_PX = 4096;

  private TilePicture() {}

  /** A tile's width; 0 if it is no picture, as in a file of vector tiles. */
  static int sideOf(byte @Nullable [] stored) {
    try (PointerScope scope = OpenCv.scope()) {
      return decode(stored).cols();
    }
  }

  /** A tile's pixels, row after row; nothing if it is damaged, or is not of this size. */
  static Optional<byte[]> read(byte @Nullable [] stored, int width, int height) {
    try (PointerScope scope = OpenCv.scope()) {
      Mat picture = decode(stored);
      if (picture.cols() != width
          || picture.rows() != height
          || picture.depth() != opencv_core.CV_8U) {
        return Optional.empty();
      }
      int conversion =
          switch (picture.channels()) {
            case 1 -> opencv_imgproc.COLOR_GRAY2RGBA;
            case 3 -> opencv_imgproc.COLOR_BGR2RGBA;
            default -> opencv_imgproc.COLOR_BGRA2RGBA;
          };
      opencv_imgproc.cvtColor(picture, picture, conversion);
      byte[] pixels = new byte[width * height * BANDS];
      picture.data().get(pixels);
      return Optional.of(pixels);
    }
  }

  /** An empty matrix for anything but a picture of a tile's size. */
  private static Mat decode(byte @Nullable [] stored) {
    if (stored == null || stored.length < PNG_SIZE_OFFSET + 2 * Integer.BYTES) {
      return new Mat();
    }
    ByteBuffer file = ByteBuffer.wrap(stored);
    Optional<Window> size;
    if (file.getInt(0) == PngFile.MAGIC) {
      size =
          Optional.of(
              new Window(
                  0,
                  0,
                  file.getInt(PNG_SIZE_OFFSET),
                  file.getInt(PNG_SIZE_OFFSET + Integer.BYTES)));
    } else {
      size =
          file.getInt(0) >>> 8 == JpegFile.MAGIC
              ? JpegFile.declaredSize(file)
              : WebpHeader.declaredSize(file);
    }
    return size.filter(found -> Math.max(found.width(), found.height()) <= MAX_SIDE_PX).isPresent()
        ? OpenCv.decode(stored, stored.length, opencv_imgcodecs.IMREAD_UNCHANGED)
        : new Mat();
  }
}
