package dev.nadir.flightmap;

import dev.nadir.geo.Pose;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.PoseSource;
import org.jspecify.annotations.Nullable;

/**
 * Poses on another clock than the frames'. A frame was exposed some time before its stamp or its
 * arrival, and that delay can be found from overlapping frames. Thread-safe.
 */
public final class DelayedPoses implements PoseSource {
  /** Gives the pose of some seconds before a frame's time. */
  public interface History {
    Pose poseBefore(FrameTime time, double seconds);
  }

  private final History history;
  private final boolean isDelayGiven;
  private volatile double delayS;

  /** With a null delay, it starts at 0 and is estimated. */
  public DelayedPoses(History history, @Nullable Double delayS) {
    this.history = history;
    isDelayGiven = delayS != null;
    this.delayS = delayS == null ? 0 : delayS;
  }

  @Override
  public Pose poseAt(FrameTime time) {
    return history.poseBefore(time, delayS);
  }

  History history() {
    return history;
  }

  boolean isDelayGiven() {
    return isDelayGiven;
  }

  public double delayS() {
    return delayS;
  }

  void setDelayS(double estimateS) {
    delayS = estimateS;
  }
}
