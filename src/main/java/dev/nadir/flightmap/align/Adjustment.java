package dev.nadir.flightmap.align;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Terrain;
import dev.nadir.geo.Attitude;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Corrects the cameras of a flight together, so that overlapping frames agree on where things are.
 * Each camera is held near its measured pose, so the map stays where the GPS puts it, and a frame
 * that matches no other keeps its pose.
 *
 * <p>Every correction is counted in its usual error, so that all are about 1.
 */
public final class Adjustment {
  // The usual errors of one camera: east, north and up in metres; then its tilt about two level
  // axes, and its heading, in radians.
  private static final double[] CAMERA_ERRORS = {
    1, 1, 0.7, Math.toRadians(1.5), Math.toRadians(1.5), Math.toRadians(4)
  };

  // The errors that all cameras share: the ground's level in metres; the mounting, about the
  // camera's own three axes; and the slope of ground that is taken as flat, about north and east.
  private static final double[] SHARED_ERRORS = {
    4, Math.toRadians(3), Math.toRadians(2), Math.toRadians(2), Math.toRadians(3), Math.toRadians(3)
  };

  /**
   * The usual gap between two sightings of a thing, as a share of the cameras' height. Larger gaps,
   * as at trees, count less.
   */
  private static final double USUAL_GAP = 0.004;

  private static final int ROUNDS = 6;
  private static final double NUDGE = 1e-3;

  private final List<Camera> measured = new ArrayList<>();
  private final List<double[]> corrections = new ArrayList<>();
  private final List<Overlap> overlaps = new ArrayList<>();
  private final double[] shared = new double[SHARED_ERRORS.length];
  private final Terrain terrain;

  public Adjustment(Terrain terrain) {
    this.terrain = terrain;
  }

  /** Adds the next frame's camera, as it was measured. */
  public void add(Camera camera) {
    measured.add(camera);
    corrections.add(new double[CAMERA_ERRORS.length]);
  }

  public void add(Overlap overlap) {
    overlaps.add(overlap);
  }

  /** Replaces a measurement, as when the camera's delay has been found. */
  public void remeasure(int frame, Camera camera) {
    measured.set(frame, camera);
    Arrays.fill(corrections.get(frame), 0);
  }

  public Camera measured(int frame) {
    return measured.get(frame);
  }

  public List<Overlap> overlaps() {
    return Collections.unmodifiableList(overlaps);
  }

  /** A frame's camera with the corrections so far. */
  public Camera corrected(int frame) {
    return correct(measured.get(frame), corrections.get(frame), shared);
  }

  private Camera correct(Camera camera, double[] own, double[] common) {
    double[] change =
        IntStream.range(0, own.length).mapToDouble(i -> own[i] * CAMERA_ERRORS[i]).toArray();
    Attitude mount =
        Attitude.about(
            common[1] * SHARED_ERRORS[1],
            common[2] * SHARED_ERRORS[2],
            common[3] * SHARED_ERRORS[3]);
    // A slope is made level by tilting the whole flight with it, about the ground under the first
    // camera. Otherwise each camera would be tilted by itself, which moves the map downhill.
    double slopeShare = terrain.equals(Terrain.FLAT) ? 1 : 0;
    Attitude levelling =
        Attitude.about(
            slopeShare * common[4] * SHARED_ERRORS[4],
            slopeShare * common[5] * SHARED_ERRORS[5],
            0);
    Camera first = measured.get(0);
    double[] place =
        levelling.toNorthEastDown(
            camera.northM() + change[1] - first.northM(),
            camera.eastM() + change[0] - first.eastM(),
            -(camera.upM() + change[2] + common[0] * SHARED_ERRORS[0]));
    return new Camera(
        first.eastM() + place[1],
        first.northM() + place[0],
        -place[2],
        levelling
            .withMount(Attitude.about(change[3], change[4], change[5]))
            .withMount(camera.attitude())
            .withMount(mount),
        camera.optics());
  }

  /**
   * Corrects the frames from {@code firstFrame} on, and leaves the earlier ones as they are. What
   * they share changes only if that is 0.
   */
  public void solveFrom(int firstFrame) {
    List<double[]> free = new ArrayList<>(corrections.subList(firstFrame, corrections.size()));
    if (firstFrame == 0) {
      free.add(shared);
    }
    // Arrays are compared by identity, so this tells where each one's unknowns begin.
    IdentityHashMap<double[], Integer> starts = new IdentityHashMap<>();
    IntStream.range(0, free.size()).forEach(i -> starts.put(free.get(i), i * CAMERA_ERRORS.length));
    for (int round = 0; round < ROUNDS; round++) {
      NormalEquations equations =
          new NormalEquations(free.stream().flatMapToDouble(Arrays::stream).toArray());
      // At first all gaps are large, so what counts as an outlier shrinks from round to round.
      double outlierGaps = Math.max(1.5, 16.0 / (1 << round));
      overlaps.stream()
          .filter(overlap -> overlap.second() >= firstFrame)
          .forEach(overlap -> addResiduals(overlap, starts, outlierGaps, equations));
      double[] change = equations.solve();
      starts.forEach((values, start) -> Arrays.setAll(values, i -> values[i] + change[start + i]));
    }
  }

  private void addResiduals(
      Overlap overlap,
      IdentityHashMap<double[], Integer> starts,
      double outlierGaps,
      NormalEquations equations) {
    Camera one = corrected(overlap.first());
    Camera other = corrected(overlap.second());
    double[] heightsM =
        IntStream.range(0, overlap.count())
            .mapToDouble(thing -> overlap.heightOf(thing, one, other, terrain))
            .toArray();
    double[] gaps = gaps(overlap, heightsM);
    // Cauchy's weights, by which a large gap has little pull.
    double[] weights =
        IntStream.range(0, gaps.length)
            .mapToDouble(i -> 1 / Math.hypot(1, Math.hypot(gaps[i], gaps[i ^ 1]) / outlierGaps))
            .toArray();
    IntStream.Builder unknowns = IntStream.builder();
    List<double[]> slopes = new ArrayList<>();
    for (double[] values :
        List.of(corrections.get(overlap.first()), corrections.get(overlap.second()), shared)) {
      Integer start = starts.get(values);
      for (int i = 0; start != null && i < values.length; i++) {
        values[i] += NUDGE;
        double[] nudged = gaps(overlap, heightsM);
        values[i] -= NUDGE;
        Arrays.setAll(nudged, r -> weights[r] * (nudged[r] - gaps[r]) / NUDGE);
        unknowns.add(start + i);
        slopes.add(nudged);
      }
    }
    Arrays.setAll(gaps, r -> weights[r] * gaps[r]);
    equations.add(unknowns.build().toArray(), gaps, slopes.toArray(double[][]::new));
  }

  /**
   * The gaps east and north, in usual gaps. They are relative to the height, or lowering the
   * cameras would shrink them all.
   */
  private double[] gaps(Overlap overlap, double[] heightsM) {
    Camera one = corrected(overlap.first());
    Camera other = corrected(overlap.second());
    double[] gaps = new double[2 * heightsM.length];
    for (int thing = 0; thing < heightsM.length; thing++) {
      double[] gap = overlap.gap(thing, one, other, heightsM[thing]);
      double usualM = USUAL_GAP * Math.max(1, (one.upM() + other.upM()) / 2 - heightsM[thing]);
      gaps[2 * thing] = gap[0] / usualM;
      gaps[2 * thing + 1] = gap[1] / usualM;
    }
    return gaps;
  }

  /**
   * The median distance between the places that two frames give to one thing; NaN if no frames
   * overlap.
   */
  public double medianGapM(IntFunction<Camera> cameras) {
    double[] gapsM =
        overlaps.stream()
            .flatMapToDouble(
                overlap ->
                    overlap.gapsM(
                        cameras.apply(overlap.first()), cameras.apply(overlap.second()), terrain))
            .sorted()
            .toArray();
    return gapsM.length == 0 ? Double.NaN : gapsM[gapsM.length / 2];
  }
}
