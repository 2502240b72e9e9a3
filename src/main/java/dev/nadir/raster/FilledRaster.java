package dev.nadir.raster;

import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.nio.ByteBuffer;
import java.util.function.IntUnaryOperator;
import org.bytedeco.javacpp.IntPointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * A view in which each pixel that has no data holds the nearest pixel that has. A network judges a
 * pixel by its surroundings, and takes a flat black area for water, so it maps the ground beside
 * such an area wrongly. Any number of threads may read it at once.
 */
final class FilledRaster extends RasterView {
  /** The same ground at its own size, which says where there is no data. */
  private final Raster original;

  FilledRaster(Raster pixels, Raster original) {
    super(pixels);
    this.original = original;
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    source.read(window, target, x, y);
    if (source.validity(window) != Validity.PART) {
      return;
    }
    byte[] empty = emptyPixels(window);
    int[] labels = new int[empty.length];
    try (PointerScope scope = OpenCv.scope()) {
      Mat marks = new Mat(window.height(), window.width(), opencv_core.CV_8UC1);
      marks.data().put(empty);
      // Resampling and JPEG darken the pixels at the rim, so those are replaced too.
      opencv_imgproc.dilate(marks, marks, new Mat());
      if (opencv_core.countNonZero(marks) == empty.length) {
        return;
      }
      marks.data().get(empty);
      Mat nearest = new Mat();
      opencv_imgproc.distanceTransformWithLabels(
          marks,
          new Mat(),
          nearest,
          opencv_imgproc.DIST_L2,
          opencv_imgproc.DIST_MASK_5,
          opencv_imgproc.DIST_LABEL_PIXEL);
      new IntPointer(nearest.data()).get(labels);
    }
    copyFromNearest(empty, labels, target, new Window(x, y, window.width(), window.height()));
  }

  /** Marks each pixel whose centre lies on no-data. */
  private byte[] emptyPixels(Window window) {
    double scaleX = (double) original.width() / width();
    double scaleY = (double) original.height() / height();
    int left = (int) ((window.x() + 0.5) * scaleX);
    byte[] row = new byte[(int) ((window.right() - 0.5) * scaleX) + 1 - left];
    byte[] empty = new byte[window.area()];
    for (int y = 0; y < window.height(); y++) {
      original.readNoData(
          new Window(left, (int) ((window.y() + y + 0.5) * scaleY), row.length, 1), row);
      for (int x = 0; x < window.width(); x++) {
        empty[y * window.width() + x] = row[(int) ((window.x() + x + 0.5) * scaleX) - left];
      }
    }
    return empty;
  }

  /** Each valid pixel has a label of its own, and an empty one has that of the nearest. */
  private static void copyFromNearest(
      byte[] empty, int[] labels, PixelBuffer target, Window place) {
    int pixelBytes = target.format().pixelBytes();
    IntUnaryOperator offsetOf =
        pixel ->
            ((place.y() + pixel / place.width()) * target.width()
                    + place.x()
                    + pixel % place.width())
                * pixelBytes;
    int[] offsetByLabel = new int[empty.length + 1];
    for (int pixel = 0; pixel < empty.length; pixel++) {
      if (empty[pixel] == 0) {
        offsetByLabel[labels[pixel]] = offsetOf.applyAsInt(pixel);
      }
    }
    ByteBuffer samples = target.samples();
    for (int pixel = 0; pixel < empty.length; pixel++) {
      if (empty[pixel] != 0) {
        int to = offsetOf.applyAsInt(pixel);
        for (int i = 0; i < pixelBytes; i++) {
          samples.put(to + i, samples.get(offsetByLabel[labels[pixel]] + i));
        }
      }
    }
  }
}
