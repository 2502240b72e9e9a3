package dev.nadir.train.data;

import dev.nadir.pixels.OpenCv;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Size;

/**
 * How far a crop's light and colours may differ from those of its image. The names are stored in
 * checkpoints and models.
 */
public enum ColorVariation {
  /** For a model of one camera and one site. */
  MILD(1.25, 1.4, 1.06, 16),
  /** For a model of any ground: more of each, and also haze, drawn shadows and blur. */
  STRONG(1.45, 1.7, 1.1, 24);

  /** The weights of red, green and blue in brightness. */
  private static final double[] LUMA = {0.299, 0.587, 0.114};

  private static final double SHADOW_SHARE = 0.2;
  private static final double BLUR_OR_SHARPEN_SHARE = 0.25;
  private static final double MAX_EXPOSURE = 1.35;

  private final double maxContrast;
  private final double maxSaturation;
  private final double maxColorCast;
  private final double maxOffset;

  ColorVariation(double maxContrast, double maxSaturation, double maxColorCast, double maxOffset) {
    this.maxContrast = maxContrast;
    this.maxSaturation = maxSaturation;
    this.maxColorCast = maxColorCast;
    this.maxOffset = maxOffset;
  }

  /** Changes a crop's light and colours in place, in the caller's {@link OpenCv#scope}. */
  void apply(Mat rgb, Random random) {
    if (rgb.type() != opencv_core.CV_8UC3) {
      varyBands(rgb, random);
      return;
    }
    if (this == MILD) {
      opencv_core.transform(rgb, rgb, randomColorMatrix(random, 1, 1));
      return;
    }
    if (random.nextDouble() < SHADOW_SHARE) {
      drawShadows(rgb, random);
    }
    if (random.nextDouble() < BLUR_OR_SHARPEN_SHARE) {
      blurOrSharpen(rgb, random);
    }
    // Most real imagery has ordinary colours, so many crops are changed only a little.
    double strength = Math.sqrt(random.nextDouble());
    double exposure = randomFactor(random, Math.pow(MAX_EXPOSURE, strength));
    opencv_core.transform(rgb, rgb, randomColorMatrix(random, strength, exposure));
  }

  /**
   * Other bands than RGB may be measurements, whose ratios tell the class. So each changes only a
   * little.
   */
  private void varyBands(Mat pixels, Random random) {
    double gain = randomFactor(random, maxColorCast);
    scaleBands(pixels, band -> gain * randomFactor(random, Math.sqrt(maxColorCast)), band -> 0);
  }

  /** Multiplies each band by its gain, and adds its offset, in place. */
  static void scaleBands(Mat pixels, IntToDoubleFunction gain, IntToDoubleFunction offset) {
    Mat plane = new Mat();
    for (int band = 0; band < pixels.channels(); band++) {
      opencv_core.extractChannel(pixels, plane, band);
      plane.convertTo(plane, plane.type(), gain.applyAsDouble(band), offset.applyAsDouble(band));
      opencv_core.insertChannel(plane, pixels, band);
    }
  }

  /** Saturation, contrast about mid-grey, colour cast and brightness, as one affine map of RGB. */
  private Mat randomColorMatrix(Random random, double strength, double exposure) {
    double saturation = randomFactor(random, Math.pow(maxSaturation, strength));
    double contrast = randomFactor(random, Math.pow(maxContrast, strength));
    double offset = 128 * (1 - contrast) + strength * maxOffset * (2 * random.nextDouble() - 1);
    // More contrast about mid-grey would turn a dark scene black.
    offset = this == STRONG ? Math.max(offset, -maxOffset) : offset;
    // A row for each output channel, of four values: the factors of R, G and B, and an offset.
    double[] matrix = new double[12];
    for (int out = 0; out < 3; out++) {
      double gain = randomFactor(random, Math.pow(maxColorCast, strength)) * contrast * exposure;
      for (int in = 0; in < 3; in++) {
        matrix[4 * out + in] = gain * ((in == out ? saturation : 0) + (1 - saturation) * LUMA[in]);
      }
      matrix[4 * out + 3] = offset * exposure;
    }
    return OpenCv.matrixOf(3, matrix);
  }

  /** Darkens random blobs and makes them bluer, as real shadows are lit only by the sky. */
  private static void drawShadows(Mat rgb, Random random) {
    // The blobs are enlarged noise, with at least 2 cells a side and at most about one in 16 px.
    int cells = 2 + random.nextInt(Math.max(1, rgb.cols() / 16));
    byte[] noise = new byte[cells * cells];
    random.nextBytes(noise);
    Mat coarse = new Mat(cells, cells, opencv_core.CV_8UC1);
    coarse.data().put(noise);
    Mat inShadow = new Mat();
    opencv_imgproc.resize(coarse, inShadow, rgb.size());
    opencv_imgproc.threshold(
        inShadow, inShadow, random.nextInt(130, 190), 255, opencv_imgproc.THRESH_BINARY);
    double light = random.nextDouble(0.3, 0.7);
    double blue = random.nextDouble(1, 1.18);
    double haze = random.nextDouble(12);
    Mat shaded = new Mat();
    opencv_core.transform(
        rgb,
        shaded,
        OpenCv.matrixOf(3, light / blue, 0, 0, haze, 0, light, 0, haze, 0, 0, light * blue, haze));
    shaded.copyTo(rgb, inShadow);
  }

  private static void blurOrSharpen(Mat rgb, Random random) {
    Mat blurred = new Mat();
    opencv_imgproc.GaussianBlur(rgb, blurred, new Size(5, 5), random.nextDouble(0.7, 1.4));
    // A detail of 0 leaves only the blurred picture, and one above 1 sharpens it.
    double detail = random.nextBoolean() ? 0 : random.nextDouble(1.4, 2.4);
    opencv_core.addWeighted(rgb, detail, blurred, 1 - detail, 0, rgb);
  }

  /** A factor from 1 / max to max, whose logarithm is uniform. */
  private static double randomFactor(Random random, double max) {
    return Math.pow(max, 2 * random.nextDouble() - 1);
  }
}
