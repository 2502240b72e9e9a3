package dev.nadir.mavlink;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Pose;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the autopilot on a live link: who it is, its clock, and the aircraft's recent
 * poses. Times are seconds of {@link System#nanoTime}. Thread-safe.
 */
public final class Autopilot {
  private static final double KEPT_S = 300;

  private int system = -1;
  private int component = -1;
  private boolean speaksVersion1;
  private double lastBootTimeS;
  private double lastPositionS = Double.NEGATIVE_INFINITY;
  private int attitudesCounted;
  private BootClock clock = new BootClock();

  /** On the autopilot's own clock, so that a better offset corrects the past too. */
  private PoseTrack track = new PoseTrack();

  /** It follows the first flight controller that it hears, and ignores other aircraft. */
  synchronized void add(Received message, double arrivalS) {
    if (system < 0 && message.isAutopilotHeartbeat()) {
      system = message.system();
      component = message.component();
    }
    if (message.system() != system) {
      return;
    }
    boolean isOwn = message.component() == component;
    double bootTimeS = isOwn ? message.bootTimeS() : Double.NaN;
    switch (message.type()) {
      case HEARTBEAT -> speaksVersion1 = isOwn ? message.isVersion1() : speaksVersion1;
      case ATTITUDE, ATTITUDE_QUATERNION -> attitudesCounted++;
      case GLOBAL_POSITION_INT -> {
        if (bootTimeS < lastBootTimeS - FlightLog.REBOOT_S) {
          clock = new BootClock();
          track = new PoseTrack();
        }
        lastBootTimeS = Pose.firstKnown(bootTimeS, lastBootTimeS);
        lastPositionS = arrivalS;
        track.forgetBefore(lastBootTimeS - KEPT_S);
      }
      default -> {}
    }
    if (Double.isFinite(bootTimeS)) {
      clock.addArrival(bootTimeS, arrivalS);
    }
    if (Double.isFinite(clock.offsetS())) {
      track.add(message, Pose.firstKnown(bootTimeS, arrivalS - clock.offsetS()));
    }
  }

  synchronized void addRoundTrip(Received answer, double sentS, double arrivalS) {
    if (answer.system() == system && answer.component() == component) {
      clock.addRoundTrip(sentS, answer.payload().getLong(0) / 1e9, arrivalS);
    }
  }

  /** Nothing until its first heartbeat. */
  synchronized Optional<Companion.Identity> identity() {
    return system < 0
        ? Optional.empty()
        : Optional.of(new Companion.Identity(system, component, speaksVersion1));
  }

  synchronized double lastPositionS() {
    return lastPositionS;
  }

  /** How many attitudes have come since the last call. */
  synchronized int takeAttitudeCount() {
    int count = attitudesCounted;
    attitudesCounted = 0;
    return count;
  }

  /** As {@link PoseTrack#poseAt}. */
  public synchronized Pose poseAt(double timeS, @Nullable Attitude mount) {
    return Double.isNaN(clock.offsetS())
        ? Pose.UNKNOWN
        : track.poseAt(timeS - clock.offsetS(), mount);
  }

  /** The photos that were lately reported. */
  public synchronized List<PoseTrack.Shot> shots() {
    return track.shots().stream()
        .map(shot -> new PoseTrack.Shot(shot.timeS() + clock.offsetS(), shot.fileName()))
        .toList();
  }
}
