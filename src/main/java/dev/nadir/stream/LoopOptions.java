package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.stream.telemetry.PoseSource;
import org.jspecify.annotations.Nullable;

/**
 * When a {@link FrameLoop} ends, and what it finds out about each frame.
 *
 * @param maxFrames it ends after this many frames
 * @param durationS it ends after this long; infinite for no limit
 * @param camera what replaces the telemetry's word on the camera
 * @param poses poses from outside the source, such as an autopilot's. Whenever they have a
 *     position, they are used in place of the source's own poses.
 * @param withScores whether each frame's scores are kept beside its mask
 * @param onlyNewGround whether a video file's frames are passed over while they show the ground of
 *     the last one
 */
public record LoopOptions(
    long maxFrames,
    double durationS,
    CameraOverrides camera,
    PoseSource poses,
    boolean withScores,
    boolean onlyNewGround) {
  /** No limits, no scores, and only the source's own telemetry. */
  public static final LoopOptions DEFAULTS =
      new LoopOptions(
          Long.MAX_VALUE,
          Double.POSITIVE_INFINITY,
          CameraOverrides.NONE,
          PoseSource.NONE,
          /* withScores= */ false,
          /* onlyNewGround= */ false);

  /** Refuses values that are out of range. */
  public LoopOptions {
    if (maxFrames < 1 || !(durationS > 0)) {
      throw new BadInputException(
          Message.of(Setting.MAX_FRAMES, " and ", Setting.DURATION, " must be above 0"));
    }
  }

  /** A copy that ends at whichever of these limits comes first. */
  public LoopOptions withLimits(long newMaxFrames, double newDurationS) {
    return new LoopOptions(newMaxFrames, newDurationS, camera, poses, withScores, onlyNewGround);
  }

  /** A copy with this field of view; null to use the field of view in the telemetry. */
  public LoopOptions withFovDeg(@Nullable Double newFovDeg) {
    return withCamera(
        new CameraOverrides(newFovDeg, camera.pitchDeg(), camera.headingDeg(), camera.heightM()));
  }

  public LoopOptions withCamera(CameraOverrides overrides) {
    return new LoopOptions(maxFrames, durationS, overrides, poses, withScores, onlyNewGround);
  }

  /** A copy with this outside source of poses. */
  public LoopOptions withPoses(PoseSource newPoses) {
    return new LoopOptions(maxFrames, durationS, camera, newPoses, withScores, onlyNewGround);
  }

  /** A copy that keeps scores, or does not. */
  public LoopOptions keepingScores(boolean keep) {
    return new LoopOptions(maxFrames, durationS, camera, poses, keep, onlyNewGround);
  }

  /** A copy for a map, which needs scores, and no frames that add no ground. */
  public LoopOptions forMap() {
    return new LoopOptions(
        maxFrames, durationS, camera, poses, /* withScores= */ true, /* onlyNewGround= */ true);
  }
}
