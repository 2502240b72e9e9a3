package dev.nadir.flight;

import dev.nadir.flightmap.DelayedPoses;
import dev.nadir.geo.Attitude;
import dev.nadir.geo.Pose;
import dev.nadir.mavlink.Autopilot;
import dev.nadir.mavlink.PoseTrack;
import dev.nadir.photo.PhotoTime;
import dev.nadir.stream.telemetry.FrameTime;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Gives frames their poses from an autopilot on a live link. Thread-safe. */
record LivePoses(Autopilot autopilot, @Nullable Attitude mount) implements DelayedPoses.History {
  /**
   * A camera may take this long to save a photo. A time in its tags that is older is from a wrong
   * clock.
   */
  private static final double MAX_SAVING_S = 10;

  @Override
  public Pose poseBefore(FrameTime time, double seconds) {
    Path photo = time.photo();
    return autopilot.poseAt(
        (photo == null ? time.arrivalNs() / 1e9 : timeOf(photo)) - seconds, mount);
  }

  /**
   * By a camera message that names it, by its own time, by the last message before it was saved, or
   * else by when it was saved.
   */
  private double timeOf(Path photo) {
    double unixToOwnS = System.nanoTime() / 1e9 - System.currentTimeMillis() / 1e3;
    double savedS = photo.toFile().lastModified() / 1e3 + unixToOwnS;
    Predicate<Double> isPlausible = timeS -> timeS < savedS + 0.05 && timeS > savedS - MAX_SAVING_S;
    List<PoseTrack.Shot> shots = autopilot.shots();
    return shots.stream()
        .filter(shot -> shot.fileName().equals(String.valueOf(photo.getFileName())))
        .map(PoseTrack.Shot::timeS)
        .findFirst()
        .or(() -> PhotoTime.of(photo).map(own -> own.unixS() + unixToOwnS).filter(isPlausible))
        .or(
            () ->
                shots.stream().map(PoseTrack.Shot::timeS).filter(isPlausible).max(Double::compare))
        .orElse(savedS);
  }
}
