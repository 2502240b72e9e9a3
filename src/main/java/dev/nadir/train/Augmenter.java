package dev.nadir.train;

import dev.nadir.raster.OpenCv;
import java.util.Random;
import java.util.SplittableRandom;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * Cuts randomly turned, scaled and recoloured crops. A step's crops depend only on the seed and the
 * step's number, so a resumed run sees what an unbroken one would. One thread uses it.
 */
public final class Augmenter {
  private static final double MAX_ZOOM = 1.5;
  private static final double MAX_GAIN = 1.25;
  private static final double MAX_SATURATION = 1.4;
  private static final double MAX_CHANNEL_GAIN = 1.06;
  private static final double MAX_OFFSET = 16;
  private static final double[] LUMA = {0.299, 0.587, 0.114};

  private final TrainingSet data;
  private final long seed;

  /** Draws from {@code data}. */
  public Augmenter(TrainingSet data, long seed) {
    this.data = data;
    this.seed = seed;
  }

  /** Fills {@code batch} with the crops of a step. */
  public void fill(Batch batch, int step) {
    Random random = new Random(new SplittableRandom(seed * 1_000_003 + step).nextLong());
    int side = batch.sidePx();
    int pixels = side * side;
    byte[] ids = new byte[pixels];
    for (int i = 0; i < batch.size(); i++) {
      try (PointerScope scope = OpenCv.scope()) {
        TrainingSet.Scene scene = data.pick(random);
        Mat placement = placement(scene, side, random);
        Mat rgb = OpenCv.wrap(batch.rgb().slice(3 * i * pixels, 3 * pixels), side, side, 3);
        OpenCv.warp(
            OpenCv.wrap(scene.rgb(), scene.width(), scene.height(), 3),
            rgb,
            placement,
            opencv_imgproc.INTER_LINEAR,
            opencv_core.BORDER_REFLECT_101);
        OpenCv.warp(
            OpenCv.wrap(scene.ids(), scene.width(), scene.height(), 1),
            OpenCv.wrap(batch.ids().slice(i * pixels, pixels), side, side, 1),
            placement,
            opencv_imgproc.INTER_NEAREST,
            opencv_core.BORDER_REFLECT_101);
        opencv_core.transform(rgb, rgb, recolouring(random));
      }
      batch.ids().get(i * pixels, ids);
      batch.edges().put(i * pixels, EdgePyramid.of(ids, side));
    }
  }

  /**
   * The map from crop to scene. Half of the crops keep the scene's axes, as streets often follow
   * them.
   */
  private static Mat placement(TrainingSet.Scene scene, int side, Random random) {
    double scale = factor(random, MAX_ZOOM);
    double angle =
        (random.nextBoolean() ? random.nextInt(4) : 4 * random.nextDouble()) * Math.PI / 2;
    double mirror = random.nextBoolean() ? 1 : -1;
    double cos = scale * Math.cos(angle);
    double sin = scale * Math.sin(angle);
    double x = centre(scene.width(), scale * side, random);
    double y = centre(scene.height(), scale * side, random);
    double half = (side - 1) / 2.0;
    return OpenCv.doubles(
        2,
        mirror * cos,
        -sin,
        x - half * (mirror * cos - sin),
        mirror * sin,
        cos,
        y - half * (mirror * sin + cos));
  }

  /** A crop may hang over the edge by a quarter, or the scene's rim would hardly be seen. */
  private static double centre(int length, double span, Random random) {
    double margin = Math.min(span / 4, length / 2.0);
    return margin + random.nextDouble() * (length - 2 * margin);
  }

  /** Saturation, contrast about mid-grey, colour cast and brightness, as one affine map of RGB. */
  private static Mat recolouring(Random random) {
    double saturation = factor(random, MAX_SATURATION);
    double contrast = factor(random, MAX_GAIN);
    double offset = 128 * (1 - contrast) + MAX_OFFSET * (2 * random.nextDouble() - 1);
    double[] map = new double[12];
    for (int out = 0; out < 3; out++) {
      double cast = factor(random, MAX_CHANNEL_GAIN);
      for (int in = 0; in < 3; in++) {
        map[4 * out + in] =
            cast * contrast * ((in == out ? saturation : 0) + (1 - saturation) * LUMA[in]);
      }
      map[4 * out + 3] = offset;
    }
    return OpenCv.doubles(3, map);
  }

  /** Log-uniform between 1 / max and max. */
  private static double factor(Random random, double max) {
    return Math.pow(max, 2 * random.nextDouble() - 1);
  }
}
