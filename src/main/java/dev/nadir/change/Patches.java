package dev.nadir.change;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.opencv_core.Mat;

/** Places spread over two images on one grid, at which both have data. */
final class Patches {
  private static final int MAX_PER_SIDE = 8;

  private Patches() {}

  /** Squares, from the top. They may overlap on a small image. */
  static List<Window> sharedBy(Raster first, Raster second) {
    int shorterPx = Math.min(first.width(), first.height());
    int sidePx = Math.min(shorterPx, shorterPx > 1024 ? 256 : 128);
    int columns = Math.min(MAX_PER_SIDE, 2 * first.width() / sidePx - 1);
    int rows = Math.min(MAX_PER_SIDE, 2 * first.height() / sidePx - 1);
    return IntStream.range(0, columns * rows)
        .mapToObj(
            i ->
                new Window(
                    (int) ((first.width() - sidePx) * (i % columns + 0.5) / columns),
                    (int) ((first.height() - sidePx) * (Math.floorDiv(i, columns) + 0.5) / rows),
                    sidePx,
                    sidePx))
        .filter(
            patch ->
                first.validity(patch) == Validity.FULL && second.validity(patch) == Validity.FULL)
        .toList();
  }

  /** A patch's pixels, in the raster's own format. */
  static PixelBuffer read(Raster raster, Window patch) {
    PixelBuffer pixels = PixelBuffer.allocate(patch.width(), patch.height(), raster.format());
    raster.read(patch, pixels, 0, 0);
    return pixels;
  }

  /** A window as RGB, in the caller's {@link OpenCv#scope}. */
  static Mat readPicture(Raster raster, Window window) {
    Mat picture = new Mat(window.height(), window.width(), opencv_core.CV_8UC3);
    ByteBuffer samples = picture.data().capacity(3L * window.area()).asByteBuffer();
    Raster rgb = raster.format().equals(SampleFormat.RGB_BYTES) ? raster : raster.asPicture();
    rgb.read(window, new PixelBuffer(window.width(), window.height(), samples), 0, 0);
    return picture;
  }
}
