package dev.nadir.train;

import dev.nadir.raster.OpenCv;
import java.util.Random;
import java.util.SplittableRandom;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.jspecify.annotations.Nullable;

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

  private final double mosaic;
  private @Nullable Batch spare;

  /** Draws from {@code data}; a share of {@code mosaic} of the crops gets a part of another. */
  public Augmenter(TrainingSet data, long seed, double mosaic) {
    this.data = data;
    this.seed = seed;
    this.mosaic = mosaic;
  }

  /** Fills {@code batch} with the crops of a step, and returns it. */
  public Batch fill(Batch batch, int step) {
    Random random = random(step);
    for (int i = 0; i < batch.size(); i++) {
      cut(batch, i, random, true);
      if (random.nextDouble() < mosaic) {
        spare =
            spare != null && spare.sidePx() == batch.sidePx()
                ? spare
                : Batch.allocate(1, batch.sidePx());
        cut(spare, 0, random, true);
        paste(spare, batch, i, random);
      }
    }
    return batch;
  }

  /** The same, with crops as they are in the data. */
  public Batch fillPlain(Batch batch, int step) {
    Random random = random(step);
    for (int i = 0; i < batch.size(); i++) {
      cut(batch, i, random, false);
    }
    return batch;
  }

  private Random random(int step) {
    return new Random(new SplittableRandom(seed * 1_000_003 + step).nextLong());
  }

  /** Half of the varied crops keep the scene's axes, as streets often follow them. */
  private void cut(Batch batch, int index, Random random, boolean varied) {
    int side = batch.sidePx();
    int pixels = side * side;
    TrainingSet.Scene scene = data.pick(random);
    double scale = varied ? factor(random, MAX_ZOOM) : 1;
    double angle =
        !varied
            ? 0
            : (random.nextBoolean() ? random.nextInt(4) : 4 * random.nextDouble()) * Math.PI / 2;
    double mirror = varied && random.nextBoolean() ? -1 : 1;
    double cos = scale * Math.cos(angle);
    double sin = scale * Math.sin(angle);
    double half = (side - 1) / 2.0;
    double x = Math.rint(centre(scene.width(), scale * side, random) - half * (mirror * cos - sin));
    double middle = centre(scene.height(), scale * side, random);
    double y = Math.rint(middle - half * (mirror * sin + cos));
    double reach = half * (Math.abs(sin) + Math.abs(cos)) + 3;
    int top = (int) Math.max(0, middle - reach);
    int rows = (int) Math.min(scene.height(), middle + reach + 1) - top;
    try (PointerScope scope = OpenCv.scope()) {
      Mat placement = OpenCv.doubles(2, mirror * cos, -sin, x, mirror * sin, cos, y - top);
      Mat rgb = OpenCv.wrap(batch.rgb().slice(3 * index * pixels, 3 * pixels), side, side, 3);
      OpenCv.warp(
          OpenCv.wrap(data.rgb(scene, top, rows), scene.width(), rows, 3),
          rgb,
          placement,
          opencv_imgproc.INTER_LINEAR,
          opencv_core.BORDER_REFLECT_101);
      OpenCv.warp(
          OpenCv.wrap(data.ids(scene, top, rows), scene.width(), rows, 1),
          OpenCv.wrap(batch.ids().slice(index * pixels, pixels), side, side, 1),
          placement,
          opencv_imgproc.INTER_NEAREST,
          opencv_core.BORDER_REFLECT_101);
      if (varied) {
        opencv_core.transform(rgb, rgb, recolouring(random));
      }
    }
  }

  /**
   * Other ground over a part of a crop teaches the network to trust what is near more than the
   * whole tile.
   */
  private static void paste(Batch other, Batch batch, int index, Random random) {
    int side = batch.sidePx();
    int cut = (int) (side * random.nextDouble(0.3, 0.7));
    boolean across = random.nextBoolean();
    int width = across ? side : cut;
    for (int row = 0; row < (across ? cut : side); row++) {
      int at = (index * side + row) * side;
      batch.rgb().put(3 * at, other.rgb(), 3 * row * side, 3 * width);
      batch.ids().put(at, other.ids(), row * side, width);
    }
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
