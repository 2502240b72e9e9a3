package dev.nadir.raster;

import java.nio.ByteBuffer;
import dev.nadir.LandClass;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.opencv_core.Rect;
import org.bytedeco.opencv.global.opencv_core;
/**
 * Reusable memory that a window is read into, at its top left corner.
 *
 * @param rgb direct memory, three bytes a pixel, row after row
 * @param holes a byte a pixel: {@link #HOLE} where there is no data, else 0. A read fills it only when its coverage is
 *     {@link Coverage#PART}.
 */
public record Canvas(int width, int height, ByteBuffer rgb, byte[] holes) {
  /** All bits set, so that OR turns any class id into the mask's no-data value. */
  public static final byte HOLE = (byte) LandClass.NO_DATA;

  /** A canvas on pixels that something else owns. */
  public static Canvas over(ByteBuffer rgb, int width, int height) { return new Canvas(width, height, rgb, new byte[width * height]); }

  /** A canvas with pixels of its own. */
  public static Canvas allocate(int width, int height) { return over(ByteBuffer.allocateDirect(width * height * 3), width, height); }

  /** Fills the canvas, past its first columns and rows, with their mirror image. */
  public void reflectBeyond(int columns, int rows) {
    if (columns < width || rows < height) {
      try (PointerScope scope = OpenCv.scope()) {
        Mat whole = OpenCv.wrap(rgb, width, height, 3);
        Mat filled = new Mat(whole, new Rect(0, 0, columns, rows));
        opencv_core.copyMakeBorder(filled, whole, 0, height - rows, 0, width - columns, opencv_core.BORDER_REFLECT_101 | opencv_core.BORDER_ISOLATED);
      }
    }
  }
}
