package dev.nadir.flightmap;

import dev.nadir.flightmap.align.Adjustment;
import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.stream.telemetry.FrameTime;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds the camera's delay: the one with which the measured poses make overlapping frames agree
 * best.
 */
final class DelaySearch {
  private static final double MAX_DELAY_S = 2;
  private static final double COARSE_STEP_S = 0.1;
  private static final double FINE_STEP_S = 0.01;

  /**
   * In straight and steady flight every delay fits alike, so one is believed only if it shrinks the
   * gaps to this share.
   */
  private static final double MAX_GAP_SHARE = 0.8;

  private final Adjustment adjustment;
  private final Site site;
  private final DelayedPoses poses;

  /** The time of each frame that this run added, by its place in the map's list. */
  private final Map<Integer, FrameTime> times = new HashMap<>();

  DelaySearch(Adjustment adjustment, Site site, DelayedPoses poses) {
    this.adjustment = adjustment;
    this.site = site;
    this.poses = poses;
  }

  void add(int frame, FrameTime time) {
    times.put(frame, time);
  }

  int frameCount() {
    return times.size();
  }

  /**
   * Looks for a better delay. If there is one, it measures the frames again with it, and returns
   * true.
   */
  boolean improve() {
    double bestS =
        bestAround(bestAround(0, COARSE_STEP_S, MAX_DELAY_S), FINE_STEP_S, COARSE_STEP_S);
    if (!(gapM(bestS) < Math.min(MAX_GAP_SHARE * gapM(0), gapM(poses.delayS())))) {
      return false;
    }
    poses.setDelayS(bestS);
    times.keySet().forEach(frame -> adjustment.remeasure(frame, cameraWith(bestS, frame)));
    return true;
  }

  private double bestAround(double middleS, double stepS, double reachS) {
    int steps = (int) Math.round(reachS / stepS);
    return IntStream.rangeClosed(-steps, steps)
        .mapToObj(step -> middleS + step * stepS)
        .map(delayS -> Map.entry(delayS, gapM(delayS)))
        .min(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  private double gapM(double delayS) {
    Map<Integer, Camera> cameras = new HashMap<>();
    return adjustment.medianGapM(
        frame -> cameras.computeIfAbsent(frame, first -> cameraWith(delayS, frame)));
  }

  /** A frame whose pose is not known for that moment keeps the one that it has. */
  private Camera cameraWith(double delayS, int frame) {
    Camera known = adjustment.measured(frame);
    return Optional.ofNullable(times.get(frame))
        .flatMap(time -> site.cameraOf(poses.history().poseBefore(time, delayS), known.optics()))
        .orElse(known);
  }
}
