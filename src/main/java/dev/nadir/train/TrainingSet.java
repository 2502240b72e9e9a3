package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.eval.Dataset;
import dev.nadir.eval.LabelReader;
import dev.nadir.eval.Labels;
import dev.nadir.files.Sha256;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Picture;
import dev.nadir.raster.Reading;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** A dataset's pixels and labels in memory. Immutable. */
public final class TrainingSet {
  private static final long MAX_PIXELS = 1_000_000_000;

  /** Large images are drawn more often, but not in proportion: they repeat themselves more. */
  private static final double AREA_POWER = 0.75;

  /** One image: direct RGB bytes, and a direct class id for each pixel. */
  record Scene(int width, int height, ByteBuffer rgb, ByteBuffer ids) {}

  private final List<Scene> scenes = new ArrayList<>();
  private final double[] cumulativeOdds;
  private final long[] classPixels;
  private final String sha256;

  /** Reads and checks every image and label. */
  public TrainingSet(Dataset dataset, ClassList classes) {
    LabelReader reader = LabelReader.of(dataset.labels(), classes);
    Sha256 hash = new Sha256();
    long[] counts = new long[256];
    cumulativeOdds = new double[dataset.images().size()];
    long pixels = 0;
    for (int i = 0; i < cumulativeOdds.length; i++) {
      Picture image = Picture.read(dataset.images().get(i), Reading.COLORS);
      Labels labels = reader.read(dataset.labels().get(i));
      labels.requireSize(image.path(), image.width(), image.height());
      byte[] ids = labels.ids();
      pixels += ids.length;
      if (pixels > MAX_PIXELS) {
        throw new BadInputException(
            dataset.folder(),
            "is over the limit of " + MAX_PIXELS / 1_000_000 + " megapixels for training");
      }
      for (int pixel = 0; pixel < ids.length; pixel++) {
        ids[pixel] |= image.holes()[pixel];
        counts[ids[pixel] & 0xff]++;
      }
      Scene scene =
          new Scene(
              image.width(),
              image.height(),
              image.canvas().rgb(),
              ByteBuffer.allocateDirect(ids.length).put(0, ids));
      scenes.add(scene);
      hash.add(scene.rgb());
      hash.add(scene.ids());
      cumulativeOdds[i] = (i == 0 ? 0 : cumulativeOdds[i - 1]) + Math.pow(ids.length, AREA_POWER);
    }
    if (counts[LandClass.NO_DATA] == pixels) {
      throw new BadInputException(
          dataset.folder(),
          "no pixel of its labels belongs to a class; check the ids or colours in --classes");
    }
    classPixels = Arrays.copyOf(counts, classes.size());
    sha256 = hash.hex();
  }

  Scene pick(Random random) {
    int found =
        Arrays.binarySearch(
            cumulativeOdds, random.nextDouble() * cumulativeOdds[cumulativeOdds.length - 1]);
    return scenes.get(found < 0 ? -found - 1 : found);
  }

  /** ENet's weights, 1 / ln(k + share), with a mild k: rare classes count more, within a bound. */
  public float[] classWeights() {
    double total = (double) Arrays.stream(classPixels).sum();
    float[] weights = new float[classPixels.length];
    for (int id = 0; id < weights.length; id++) {
      weights[id] = (float) (1 / Math.log(1.3 + classPixels[id] / total));
    }
    return weights;
  }

  /** A hash of every pixel and label. */
  public String sha256() {
    return sha256;
  }
}
