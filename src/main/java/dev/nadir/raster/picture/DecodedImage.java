package dev.nadir.raster.picture;

import dev.nadir.BadInputException;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.block.SamplePlane;
import dev.nadir.raster.gdal.GdalAdvice;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * A PNG or JPEG that OpenCV has decoded whole, outside the Java heap. Its blocks are strips of
 * rows. Closing it frees the memory. Thread-safe.
 */
public final class DecodedImage implements BlockSource {
  /** The most pixels that are decoded whole. */
  public static final long MAX_PIXELS = 250_000_000;

  /** The largest file that is decoded whole. */
  static final long MAX_FILE_BYTES = 1 << 30;

  private final Mat pixels;
  private final BandLayout bands;
  private final BlockLayout layout;

  /** Takes over {@code pixels}, which are in OpenCV's order: grey, BGR or BGRA. */
  DecodedImage(Mat pixels, BandLayout bands) {
    this.pixels = pixels.retainReference();
    this.bands = bands;
    this.layout = layoutOf(pixels.cols(), pixels.rows(), (int) pixels.elemSize());
  }

  static BlockLayout layoutOf(int width, int height, int pixelBytes) {
    int rows = Math.max(1, PREFERRED_BLOCK_BYTES / (width * pixelBytes));
    return new BlockLayout(width, height, width, Math.min(rows, height), /* sequential= */ false);
  }

  /** Refuses, from its header alone, an image that is too large to decode whole. */
  static void requireFits(Path file, long width, long height) {
    if (width <= 0 || height <= 0) {
      throw new BadInputException(file, "is damaged: its header gives no size");
    }
    RasterLimits.requireSides(file, width, height);
    if (width * height > MAX_PIXELS) {
      throw new BadInputException(
          file,
          "has "
              + width
              + " x "
              + height
              + " pixels, and the limit for PNG and JPEG is "
              + MAX_PIXELS / 1_000_000
              + " megapixels; "
              + GdalAdvice.convert(file));
    }
  }

  /**
   * The OpenCV channel that holds a band. OpenCV puts blue first, and decodes grey with alpha, and
   * palette indices, to three equal channels and perhaps alpha.
   */
  static int channelOf(int band, int bands, int channels) {
    if (bands < 3) {
      return band == 0 ? 0 : channels - 1;
    }
    return band < 3 ? 2 - band : band;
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
    return false;
  }

  @Override
  public synchronized Decoder newDecoder() {
    int pixelBytes = (int) pixels.elemSize();
    int channels = pixels.channels();
    byte[] rows = new byte[layout.width() * layout.blockHeight() * pixelBytes];
    List<SamplePlane> planes =
        IntStream.range(0, bands.count())
            .mapToObj(
                band ->
                    new SamplePlane(
                        rows,
                        channelOf(band, bands.count(), channels) * bands.type().bytes,
                        pixelBytes))
            .toList();
    return block -> {
      copy(layout.window(block), rows, pixelBytes);
      return planes;
    };
  }

  private synchronized void copy(Window window, byte[] rows, int pixelBytes) {
    pixels.ptr(window.y()).get(rows, 0, window.area() * pixelBytes);
  }

  @Override
  public synchronized void close() {
    pixels.deallocate();
  }
}
