package dev.nadir.raster;

import java.nio.ByteBuffer;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
/** The door to OpenCV, which is loaded on first use. */
public final class OpenCv {
  private static boolean loaded;

  private OpenCv() {}

  /** Loads OpenCV if need be, and opens a scope that frees the matrices this thread makes in it. */
  public static PointerScope scope() {
    load();
    return new PointerScope();
  }

  private static synchronized void load() {
    if (!loaded) {
      // Nadir runs tiles in parallel itself.
      opencv_core.setNumThreads(0);
      loaded = true;
    }
  }

  /** A view of direct memory as an 8-bit image. */
  public static Mat wrap(ByteBuffer pixels, int width, int height, int channels) {
    return new Mat(height, width, opencv_core.CV_8UC(channels), new BytePointer(pixels.duplicate().clear()));
  }

  /** A view of a continuous matrix's bytes, valid while the matrix lives. */
  public static ByteBuffer bytes(Mat matrix) {
    long size = matrix.total() * matrix.elemSize();
    return matrix.data().capacity(size).asByteBuffer();
  }

  /** Decodes a file in memory; the matrix is empty when the data is damaged. */
  static Mat decode(byte[] file, int length, int flags) {
    Mat encoded = new Mat(1, length, opencv_core.CV_8UC1);
    encoded.data().put(file, 0, length);
    try {
      return opencv_imgcodecs.imdecode(encoded, flags);
    } catch (RuntimeException refused) {
      return new Mat();
    }
  }
}
