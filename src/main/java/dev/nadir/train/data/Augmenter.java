package dev.nadir.train.data;

import static java.util.Objects.requireNonNull;

import dev.nadir.graph.spec.Normalisation;
import dev.nadir.pixels.OpenCv;
import dev.nadir.train.data.SceneStore.Plane;
import dev.nadir.train.data.SceneStore.Scene;
import dev.nadir.train.data.SceneStore.TeacherPlanes;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;

/**
 * Data augmentation: cuts crops that are randomly turned, mirrored, scaled and recoloured, each
 * with its labels and a teacher's predictions ({@link TeacherMaps}). The order of its random draws
 * decides what a seed gives, so that order must not change.
 */
public final class Augmenter implements CropSource {
  /**
   * Where a crop lies in its scene. The crop's pixel at a column and a row is the scene's pixel at
   * {@code x + column * xPerColumn + row * xPerRow}, and likewise for y.
   */
  private record CropTransform(
      Scene scene,
      double xPerColumn,
      double xPerRow,
      double x,
      double yPerColumn,
      double yPerRow,
      double y) {}

  /**
   * How many crops are drawn in search of one that is centred on a rare class. If none is, the last
   * crop is used.
   */
  private static final int MAX_TRIES_FOR_A_CLASS = 400;

  /** Rows that are read above and below a crop, as interpolation looks at neighbouring rows. */
  private static final int SPARE_ROWS = 3;

  private final SceneStore data;
  private final CropSampling sampling;
  private final long seed;
  private final ColorVariation variation;
  private final double mosaicShare;
  private final Optional<Normalisation> scaling;

  /**
   * Draws from {@code data}. {@code mosaicShare} is the share of crops that get a part of another
   * pasted in.
   */
  public Augmenter(
      SceneStore data,
      long seed,
      CropSampling sampling,
      ColorVariation variation,
      double mosaicShare) {
    this(data, seed, sampling, variation, mosaicShare, data.scaling());
  }

  private Augmenter(
      SceneStore data,
      long seed,
      CropSampling sampling,
      ColorVariation variation,
      double mosaicShare,
      Optional<Normalisation> scaling) {
    this.scaling = scaling;
    this.data = data;
    this.seed = seed;
    this.sampling = sampling;
    this.variation = variation;
    this.mosaicShare = mosaicShare;
  }

  /**
   * Crops at random places that are not turned, scaled or recoloured, for validation. {@code
   * scaling} is the training data's.
   */
  public static CropSource unaugmented(SceneStore data, Optional<Normalisation> scaling) {
    Augmenter augmenter =
        new Augmenter(data, 0, CropSampling.NARROW, ColorVariation.MILD, 0, scaling);
    return (batch, step) -> {
      Random random = randomForStep(0, step);
      for (int index = 0; index < batch.size(); index++) {
        CropTransform transform =
            place(
                data.randomScene(random),
                batch.sidePx(),
                /* scale= */ 1,
                /* angle= */ 0,
                /* mirror= */ 1,
                random);
        try (PointerScope scope = OpenCv.scope()) {
          augmenter.cut(transform, batch, index, batch.sidePx(), batch.sidePx());
        }
      }
      return batch;
    };
  }

  @Override
  public Batch fill(Batch batch, int step) {
    Random random = randomForStep(seed, step);
    int sidePx = batch.sidePx();
    for (int index = 0; index < batch.size(); index++) {
      cutAugmented(batch, index, sidePx, sidePx, random);
      // Pasting other ground over a part of a crop teaches the network to rely on a pixel's
      // surroundings more than on the whole tile. The part covers whole cells of a teacher's maps.
      if (random.nextDouble() < mosaicShare) {
        int cellPx = batch.teacherMaps() == null ? 1 : TeacherMaps.FEATURE_CELL_PX;
        int partPx = (int) Math.ceil(sidePx * random.nextDouble(0.3, 0.7) / cellPx) * cellPx;
        boolean fullWidth = random.nextBoolean();
        cutAugmented(
            batch, index, fullWidth ? sidePx : partPx, fullWidth ? partPx : sidePx, random);
      }
    }
    return batch;
  }

  /**
   * A generator that depends on the seed and the step alone. SplittableRandom mixes the two, as
   * Random gives similar first values for similar seeds.
   */
  static Random randomForStep(long seed, int step) {
    return new Random(new SplittableRandom(seed * 1_000_003 + step).nextLong());
  }

  /** Fills the top left {@code width} by {@code height} pixels of the crop {@code index}. */
  private void cutAugmented(Batch batch, int index, int width, int height, Random random) {
    int sidePx = batch.sidePx();
    CropTransform transform = randomTransform(sidePx, random);
    if (sampling.balancedShare() > 0 && random.nextDouble() < sampling.balancedShare()) {
      int classId = random.nextInt(data.classCount());
      for (int tries = 1; tries < MAX_TRIES_FOR_A_CLASS; tries++) {
        if (random.nextDouble() < chanceAtCentre(transform, sidePx, classId)) {
          break;
        }
        transform = randomTransform(sidePx, random);
      }
    }
    try (PointerScope scope = OpenCv.scope()) {
      variation.apply(cut(transform, batch, index, width, height), random);
    }
  }

  /** Half of the crops keep the scene's axes, as streets often follow them. */
  private CropTransform randomTransform(int sidePx, Random random) {
    Scene scene = data.randomScene(random);
    double fullSceneScale =
        (double) Math.min(scene.pixels().width(), scene.pixels().height()) / sidePx;
    double scale = sampling.randomScale(random, fullSceneScale);
    double quarterTurns = random.nextBoolean() ? random.nextInt(4) : 4 * random.nextDouble();
    double mirror = random.nextBoolean() ? -1 : 1;
    return place(scene, sidePx, scale, quarterTurns * Math.PI / 2, mirror, random);
  }

  /**
   * The probability that a crop's centre is of a class: the teacher's probability if there is a
   * teacher, and otherwise 1 or 0 by the label.
   */
  private double chanceAtCentre(CropTransform transform, int sidePx, int classId) {
    Scene scene = transform.scene();
    boolean hasTeacher = scene.teacher() != null;
    Plane plane = hasTeacher ? requireNonNull(scene.teacher()).probabilities() : scene.labels();
    double xShare =
        (transform.x() + sidePx / 2.0 * (transform.xPerColumn() + transform.xPerRow()))
            / scene.pixels().width();
    double yShare =
        (transform.y() + sidePx / 2.0 * (transform.yPerColumn() + transform.yPerRow()))
            / scene.pixels().height();
    int column = Math.max(0, Math.min(plane.width() - 1, (int) (xShare * plane.width())));
    int row = Math.max(0, Math.min(plane.height() - 1, (int) (yShare * plane.height())));
    ByteBuffer cells = data.readRows(plane, row, 1);
    if (hasTeacher) {
      return (cells.get(column * plane.format().bands() + classId) & 0xff) / 255.0;
    }
    return (cells.get(column) & 0xff) == classId ? 1 : 0;
  }

  /**
   * Places a crop at random. {@code angle} is in radians, and {@code mirror} is -1 to mirror the
   * crop and otherwise 1.
   */
  private static CropTransform place(
      Scene scene, int sidePx, double scale, double angle, double mirror, Random random) {
    double cos = scale * Math.cos(angle);
    double sin = scale * Math.sin(angle);
    double half = (sidePx - 1) / 2.0;
    // Step back from the crop's centre to its first pixel, along the crop's turned axes.
    double x =
        randomCentre(scene.pixels().width(), scale * sidePx, random) - half * (mirror * cos - sin);
    double y =
        randomCentre(scene.pixels().height(), scale * sidePx, random) - half * (mirror * sin + cos);
    return new CropTransform(
        scene, mirror * cos, -sin, Math.rint(x), mirror * sin, cos, Math.rint(y));
  }

  /**
   * A crop's centre along one axis. The crop may reach past the scene's edge by a quarter of its
   * size, or pixels near the edge would hardly ever be in a crop.
   */
  private static double randomCentre(int length, double span, Random random) {
    double edgeDistance = Math.min(span / 4, length / 2.0);
    return edgeDistance + random.nextDouble() * (length - 2 * edgeDistance);
  }

  /** Fills the top left {@code width} by {@code height} of a crop, and returns those pixels. */
  private Mat cut(CropTransform transform, Batch batch, int index, int width, int height) {
    Scene scene = transform.scene();
    CropRegion region = new CropRegion(index, batch.sidePx(), width, height);
    warp(
        transform,
        scene.labels(),
        batch.labelCodes(),
        region,
        /* cellPx= */ 1,
        opencv_imgproc.INTER_NEAREST);
    TeacherMaps maps = batch.teacherMaps();
    if (maps != null) {
      TeacherPlanes planes = requireNonNull(scene.teacher());
      warp(
          transform,
          planes.probabilities(),
          maps.probabilities(),
          region,
          TeacherMaps.PROBABILITY_CELL_PX,
          opencv_imgproc.INTER_LINEAR);
      warp(
          transform,
          planes.features(),
          maps.features(),
          region,
          TeacherMaps.FEATURE_CELL_PX,
          opencv_imgproc.INTER_LINEAR);
    }
    Mat pixels =
        warp(
            transform,
            scene.pixels(),
            batch.samples(),
            region,
            /* cellPx= */ 1,
            opencv_imgproc.INTER_LINEAR);
    scaling.ifPresent(
        raw ->
            ColorVariation.scaleBands(
                pixels,
                band -> 1 / raw.std().get(band),
                band -> -raw.mean().get(band) / raw.std().get(band)));
    return pixels;
  }

  /** The top left {@code width} by {@code height} pixels of the crop {@code index} of a batch. */
  private record CropRegion(int index, int sidePx, int width, int height) {}

  /** Resamples one plane of a scene into a batch's map whose cells span {@code cellPx} pixels. */
  private Mat warp(
      CropTransform transform,
      Plane plane,
      ByteBuffer crops,
      CropRegion region,
      int cellPx,
      int interpolation) {
    int cells = region.sidePx() / cellPx;
    int bytes = cells * cells * plane.format().pixelBytes();
    Mat target =
        new Mat(
            OpenCv.wrap(crops.slice(region.index() * bytes, bytes), cells, cells, plane.format()),
            new Rect(0, 0, region.width() / cellPx, region.height() / cellPx));

    // Find the centre of the crop's first cell in the scene's pixels, and then in the plane's
    // cells. OpenCV puts a pixel's centre at a whole number, while scaling must start from the
    // image's corner, so half a pixel is added before scaling and taken off after it.
    double xScale = (double) plane.width() / transform.scene().pixels().width();
    double yScale = (double) plane.height() / transform.scene().pixels().height();
    double firstCentre = (cellPx - 1) / 2.0;
    double x =
        (transform.x() + firstCentre * (transform.xPerColumn() + transform.xPerRow()) + 0.5)
                * xScale
            - 0.5;
    double y =
        (transform.y() + firstCentre * (transform.yPerColumn() + transform.yPerRow()) + 0.5)
                * yScale
            - 0.5;
    double yPerColumn = transform.yPerColumn() * cellPx * yScale;
    double yPerRow = transform.yPerRow() * cellPx * yScale;

    // Only the rows that the crop touches are read.
    double middle = y + (cells - 1) / 2.0 * (yPerColumn + yPerRow);
    double reach = (cells - 1) / 2.0 * (Math.abs(yPerColumn) + Math.abs(yPerRow)) + SPARE_ROWS;
    int top = (int) Math.max(0, middle - reach);
    int rows = (int) Math.min(plane.height(), middle + reach + 1) - top;
    OpenCv.warp(
        OpenCv.wrap(data.readRows(plane, top, rows), plane.width(), rows, plane.format()),
        target,
        OpenCv.matrixOf(
            2,
            transform.xPerColumn() * cellPx * xScale,
            transform.xPerRow() * cellPx * xScale,
            x,
            yPerColumn,
            yPerRow,
            y - top),
        interpolation,
        opencv_core.BORDER_REFLECT);
    return target;
  }
}
