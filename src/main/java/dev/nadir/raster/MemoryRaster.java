package dev.nadir.raster;

import dev.nadir.BadInputException;
import java.nio.ByteBuffer;
import dev.nadir.LandClass;
import java.util.List;
import org.bytedeco.opencv.opencv_core.Mat;
import org.jspecify.annotations.Nullable;
import java.nio.file.Path;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
/** An image that is held whole, outside the Java heap. */
public final class MemoryRaster extends Raster {
  /** The most pixels that are decoded whole. */
  public static final long MAX_PIXELS = 250_000_000;

  /** The largest file that is decoded whole. */
  static final long MAX_FILE_BYTES = 1 << 30;

  private final Mat rgb = new Mat();
  private final ByteBuffer pixels;
  private final byte @Nullable [] holes;
  private final List<Integer> palette;
  private boolean closed;

  /** Takes a decoded 8-bit image in OpenCV's order: grey, BGR or BGRA. */
  public MemoryRaster(Path path, Mat decoded, List<Integer> palette) {
    super(path, decoded.cols(), decoded.rows());
    this.palette = palette;
    this.holes = decoded.channels() == 4 ? holes(decoded) : null;
    if (decoded.channels() == 3) {
      rgb.put(decoded);
    }
    int conversion = switch (decoded.channels()) {
      case 1 -> opencv_imgproc.COLOR_GRAY2RGB;
      case 3 -> opencv_imgproc.COLOR_BGR2RGB;
      default -> opencv_imgproc.COLOR_BGRA2RGB;
    };
    opencv_imgproc.cvtColor(decoded, rgb, conversion);
    rgb.retainReference();
    pixels = OpenCv.bytes(rgb);
  }

  /** Refuses, from its header alone, an image that is too large to decode whole. */
  static void requireFits(Path file, long width, long height) {
    if (width <= 0 || height <= 0) {
      throw new BadInputException(file, "is damaged: its header gives no size");
    }
    if (width * height > MAX_PIXELS) {
      throw new BadInputException(file, "has " + width + " x " + height + " pixels, and the limit for PNG and JPEG is " + MAX_PIXELS / 1_000_000 + " megapixels; " + GdalAdvice.convert(file));
    }
  }

  private static byte[] holes(Mat bgra) {
    Mat alpha = new Mat();
    opencv_core.extractChannel(bgra, alpha, 3);
    opencv_imgproc.threshold(alpha, alpha, 0, LandClass.NO_DATA, opencv_imgproc.THRESH_BINARY_INV);
    byte[] holes = new byte[(int) alpha.total()];
    alpha.data().get(holes);
    return holes;
  }

  @Override
  public List<Integer> palette() { return palette; }

  @Override
  public synchronized Coverage read(Window window, Canvas canvas) {
    if (closed) {
      throw new IllegalStateException(path() + " is closed");
    }
    Coverage coverage = holes == null ? Coverage.FULL : Coverage.of(holes, width(), window);
    for (int row = 0; row < window.height() && coverage != Coverage.NONE; row++) {
      int from = (window.y() + row) * width() + window.x();
      canvas.rgb().put(row * canvas.width() * 3, pixels, from * 3, window.width() * 3);
      if (holes != null) {
        System.arraycopy(holes, from, canvas.holes(), row * canvas.width(), window.width());
      }
    }
    return coverage;
  }

  @Override
  public synchronized void close() {
    closed = true;
    rgb.deallocate();
  }
}
