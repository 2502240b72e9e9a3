package dev.nadir.render;

import dev.nadir.classes.LandClass;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Point;
import org.bytedeco.opencv.opencv_core.Rect;
import org.bytedeco.opencv.opencv_core.Scalar;

/**
 * Paints video frames for a screen: the classes' colours over the image, and one line of legend.
 * One thread uses it at a time.
 */
public final class Overlay {
  private static final int MAX_SIDE_PX = 1920;
  private static final int MIN_SIDE_PX = 16;
  private static final double OPACITY = 0.45;
  private static final int FONT = opencv_imgproc.FONT_HERSHEY_DUPLEX;

  private final Legend legend;
  private final PixelBuffer output;
  private final PixelBuffer resampledFrame;

  /** The colour of each class id, as a look-up table of 256 pixels. */
  private final PixelBuffer palette = PixelBuffer.allocate(256, 1);

  // Working memory, which is kept so that painting a frame allocates none.
  private final ByteBuffer resampledMask;
  private final ByteBuffer maskColors;
  private ByteBuffer fullSizeMask = ByteBuffer.allocateDirect(0);

  /** An overlay with the aspect ratio of {@code firstFrame}. Its sides are even, as video needs. */
  public Overlay(Raster firstFrame, Legend legend) {

    this.legend = legend;
    double scale =
        Math.min(1, (double) MAX_SIDE_PX / Math.max(firstFrame.width(), firstFrame.height()));
    output =
        PixelBuffer.allocate(
            evenSidePx(scale * firstFrame.width()), evenSidePx(scale * firstFrame.height()));
    resampledFrame = PixelBuffer.allocate(output.width(), output.height());
    resampledMask = ByteBuffer.allocateDirect(output.width() * output.height());
    maskColors = ByteBuffer.allocateDirect(3 * output.width() * output.height());
    for (LandClass landClass : legend.classes()) {
      palette
          .samples()
          .slice(3 * landClass.id(), 3)
          .order(ByteOrder.BIG_ENDIAN)
          .putShort((short) (landClass.color() >> 8))
          .put((byte) landClass.color());
    }
  }

  private static int evenSidePx(double side) {
    return Math.max(MIN_SIDE_PX, (int) Math.round(side) & ~1);
  }

  /**
   * Paints a frame, between black bars if its aspect ratio differs from that of the first frame.
   * The result is valid until the next call.
   */
  public PixelBuffer paint(Raster image, byte[] mask, ClassCounts counts) {
    paintWithoutLegend(image, mask);
    try (PointerScope scope = OpenCv.scope()) {
      drawLegend(output.asMat(), counts);
    }
    return output;
  }

  /** The same, for a page that has a legend of its own. */
  public PixelBuffer paintWithoutLegend(Raster image, byte[] mask) {

    double scale =
        Math.min((output.width() + 1.0) / image.width(), (output.height() + 1.0) / image.height());
    int width = (int) Math.max(1, Math.min(output.width(), scale * image.width()));
    int height = (int) Math.max(1, Math.min(output.height(), scale * image.height()));
    PixelBuffer fitted = new PixelBuffer(width, height, resampledFrame.samples());
    Raster resampled = image.asPicture().resampled(width, height);
    resampled.read(resampled.bounds(), fitted, 0, 0);
    try (PointerScope scope = OpenCv.scope()) {
      Mat classColors = colorMask(image, mask, width, height);
      Mat outputMatrix = output.asMat().put(Scalar.all(0));
      opencv_core.addWeighted(
          fitted.asMat(),
          1 - OPACITY,
          classColors,
          OPACITY,
          0,
          new Mat(
              outputMatrix,
              new Rect(
                  (output.width() - width) / 2, (output.height() - height) / 2, width, height)));
    }
    return output;
  }

  /** A frame's mask as a picture of this size, in the classes' colours. */
  private Mat colorMask(Raster image, byte[] mask, int width, int height) {
    int pixelCount = image.bounds().area();
    if (fullSizeMask.capacity() < pixelCount) {
      fullSizeMask = ByteBuffer.allocateDirect(pixelCount);
    }
    fullSizeMask.put(0, mask, 0, pixelCount);
    Mat classIds = OpenCv.wrap(resampledMask, width, height, 1);
    opencv_imgproc.resize(
        OpenCv.wrap(fullSizeMask, image.width(), image.height(), 1),
        classIds,
        classIds.size(),
        0,
        0,
        opencv_imgproc.INTER_NEAREST_EXACT);
    Mat colors = OpenCv.wrap(maskColors, width, height, 3);
    opencv_imgproc.cvtColor(classIds, colors, opencv_imgproc.COLOR_GRAY2RGB);
    opencv_core.LUT(colors, palette.asMat(), colors);
    return colors;
  }

  private void drawLegend(Mat outputMatrix, ClassCounts counts) {
    // A swatch is the square that shows a class's colour. The legend is laid out in swatches.
    int swatchPx = Math.max(8, output.width() / 80);
    int top = output.height() - 3 * swatchPx / 2;
    fill(
        outputMatrix,
        new Rect(0, output.height() - 2 * swatchPx, output.width(), 2 * swatchPx),
        0x202020);
    int x =
        legend.warning().isEmpty()
            ? swatchPx / 2
            : drawText(outputMatrix, legend.warning(), swatchPx / 2, top, swatchPx);
    for (LandClass landClass : legend.classesToList(counts)) {
      fill(outputMatrix, new Rect(x, top, swatchPx, swatchPx), landClass.color());
      x =
          drawText(
              outputMatrix, ClassLabels.printable(landClass), x + 3 * swatchPx / 2, top, swatchPx);
    }
  }

  private static void fill(Mat outputMatrix, Rect box, int color) {
    opencv_imgproc.rectangle(
        outputMatrix,
        box,
        new Scalar(color >> 16, color >> 8 & 0xff, color & 0xff, 0),
        opencv_imgproc.FILLED,
        opencv_imgproc.LINE_8,
        0);
  }

  /** Draws text, and returns the column at which the legend's next entry starts. */
  private static int drawText(Mat outputMatrix, String text, int x, int top, int swatchPx) {
    double fontScale = swatchPx / 26.0;
    opencv_imgproc.putText(
        outputMatrix,
        text,
        new Point(x, top + 7 * swatchPx / 8),
        FONT,
        fontScale,
        Scalar.all(255),
        1,
        opencv_imgproc.LINE_AA,
        false);
    return x + swatchPx + opencv_imgproc.getTextSize(text, FONT, fontScale, 1, new int[1]).width();
  }
}
