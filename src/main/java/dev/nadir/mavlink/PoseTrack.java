package dev.nadir.mavlink;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where one aircraft was, and how it and its camera were turned, from its messages. Its owner
 * chooses the clock. One thread uses it at a time.
 */
public final class PoseTrack {
  // A gimbal's flags, which say what its yaw is measured from.
  private static final int YAW_LOCKED = 16;
  private static final int YAW_FROM_NOSE = 32;
  private static final int YAW_FROM_NORTH = 64;

  /**
   * Autopilots with no gimbal send MOUNT_STATUS too, so it counts only if it looks this far down.
   */
  private static final double MAX_MOUNT_PITCH_DEG = -30;

  /** A message that says that a photo was taken. {@code fileName} is empty if it names none. */
  public record Shot(double timeS, String fileName) {}

  private record Position(
      double longitude, double latitude, double altitudeM, double relativeAltitudeM) {
    Position towards(Position other, double share) {
      return new Position(
          Math.IEEEremainder(
              longitude + share * Math.IEEEremainder(other.longitude - longitude, 360), 360),
          latitude + share * (other.latitude - latitude),
          altitudeM + share * (other.altitudeM - altitudeM),
          relativeAltitudeM + share * (other.relativeAltitudeM - relativeAltitudeM));
    }
  }

  private final Timeline<Position> positions = new Timeline<>(Position::towards);
  private final Timeline<Attitude> airframe = new Timeline<>(Attitude::towards);
  private final Timeline<Attitude> gimbalFromNorth = new Timeline<>(Attitude::towards);
  private final Timeline<Attitude> gimbalFromNose = new Timeline<>(Attitude::towards);
  private final List<Shot> shots = new ArrayList<>();
  private @Nullable Lens lens;

  /**
   * Takes what a message tells of the pose. Each field is read at its offset in MAVLink's
   * definition.
   */
  void add(Received message, double timeS) {
    ByteBuffer fields = message.payload();
    switch (message.type()) {
      case GLOBAL_POSITION_INT -> addPosition(timeS, fields);
      case ATTITUDE ->
          fromRadians(fields.getFloat(12), fields.getFloat(8), fields.getFloat(4))
              .ifPresent(attitude -> airframe.add(timeS, attitude));
      case ATTITUDE_QUATERNION ->
          quaternion(fields, 4).ifPresent(attitude -> airframe.add(timeS, attitude));
      case GIMBAL_DEVICE_ATTITUDE_STATUS -> addGimbal(timeS, fields);
      case MOUNT_ORIENTATION ->
          addMount(timeS, fields.getFloat(12), fields.getFloat(8), fields.getFloat(4));
      case MOUNT_STATUS -> {
        if (fields.getInt(0) / 100.0 <= MAX_MOUNT_PITCH_DEG) {
          addMount(
              timeS, fields.getInt(8) / 100.0, fields.getInt(0) / 100.0, fields.getInt(4) / 100.0);
        }
      }
      case CAMERA_FOV_STATUS -> {
        if (fields.getFloat(44) > 0 && fields.getFloat(44) < 180) {
          lens = new Lens.Angles(fields.getFloat(44), fields.getFloat(48));
        }
        quaternion(fields, 28).ifPresent(attitude -> gimbalFromNorth.add(timeS, attitude));
      }
      // These two may hold the airframe's angles in place of the camera's, so only their moment is
      // used.
      case CAMERA_FEEDBACK -> addShot(new Shot(timeS, ""));
      case CAMERA_IMAGE_CAPTURED ->
          addShot(
              new Shot(
                  timeS,
                  StandardCharsets.UTF_8
                      .decode(fields.slice(50, 205))
                      .toString()
                      .replaceFirst("(?s)\\x00.*", "")
                      .replaceFirst(".*/", "")));
      default -> {}
    }
  }

  private void addPosition(double timeS, ByteBuffer fields) {
    LonLat.ifValid(fields.getInt(8) / 1e7, fields.getInt(4) / 1e7)
        .ifPresent(
            place ->
                positions.add(
                    timeS,
                    new Position(
                        place.longitude(),
                        place.latitude(),
                        fields.getInt(12) / 1e3,
                        fields.getInt(16) / 1e3)));
  }

  private void addGimbal(double timeS, ByteBuffer fields) {
    int flags = fields.getChar(36);
    boolean isFromNorth =
        (flags & YAW_FROM_NOSE) == 0 && (flags & (YAW_FROM_NORTH | YAW_LOCKED)) != 0;
    quaternion(fields, 4)
        .ifPresent(
            attitude -> (isFromNorth ? gimbalFromNorth : gimbalFromNose).add(timeS, attitude));
  }

  private void addMount(double timeS, double yawDeg, double pitchDeg, double rollDeg) {
    Optional.ofNullable(Pose.attitudeIfKnown(Pose.firstKnown(yawDeg, 0), pitchDeg, rollDeg))
        .ifPresent(attitude -> gimbalFromNose.add(timeS, attitude));
  }

  /** An autopilot and a camera may both report one photo. */
  private void addShot(Shot shot) {
    boolean isRepeat =
        !shots.isEmpty() && Math.abs(shot.timeS - shots.get(shots.size() - 1).timeS) < 0.1;
    if (!isRepeat) {
      shots.add(shot);
    }
  }

  private static Optional<Attitude> fromRadians(double yaw, double pitch, double roll) {
    return Optional.ofNullable(
        Pose.attitudeIfKnown(Math.toDegrees(yaw), Math.toDegrees(pitch), Math.toDegrees(roll)));
  }

  private static Optional<Attitude> quaternion(ByteBuffer fields, int offset) {
    double[] parts =
        IntStream.range(0, 4)
            .mapToDouble(part -> fields.getFloat(offset + part * Float.BYTES))
            .toArray();
    boolean isKnown = Math.abs(Arrays.stream(parts).map(part -> part * part).sum() - 1) < 0.1;
    return isKnown
        ? Optional.of(Attitude.fromQuaternion(parts[0], parts[1], parts[2], parts[3]))
        : Optional.empty();
  }

  void forgetBefore(double timeS) {
    Stream.of(positions, airframe, gimbalFromNorth, gimbalFromNose)
        .forEach(timeline -> timeline.forgetBefore(timeS));
    shots.removeIf(shot -> shot.timeS < timeS);
  }

  /** The photos that were reported, in order. */
  public List<Shot> shots() {
    return List.copyOf(shots);
  }

  /**
   * The pose at a moment.
   *
   * @param mount how a fixed camera is turned against the airframe. If it is null, the camera is on
   *     the gimbal that reports, or else looks straight down.
   */
  public Pose poseAt(double timeS, @Nullable Attitude mount) {
    Position position = positions.at(timeS).orElse(null);
    if (position == null) {
      return Pose.UNKNOWN;
    }
    Optional<Attitude> body = airframe.at(timeS);
    // A gimbal keeps level, so only the aircraft's heading is added to its angles.
    Optional<Attitude> onGimbal =
        gimbalFromNorth
            .at(timeS)
            .or(
                () ->
                    body.flatMap(
                        turned ->
                            gimbalFromNose
                                .at(timeS)
                                .map(Attitude.fromYawPitchRoll(turned.yawDeg(), 0, 0)::withMount)));
    Optional<Attitude> camera =
        onGimbal
            .filter(attitude -> mount == null)
            .or(
                () ->
                    body.map(
                        turned -> turned.withMount(mount == null ? Attitude.DOWNWARDS : mount)));
    return new Pose(
        new LonLat(position.longitude, position.latitude),
        position.altitudeM,
        position.relativeAltitudeM,
        body.map(Attitude::yawDeg).orElse(Double.NaN),
        camera.orElse(null),
        lens,
        List.of(),
        /* capturedAt= */ null);
  }
}
