package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.geo.Attitude;
import dev.nadir.geo.Lens;
import dev.nadir.geo.Pose;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the user says of a camera, in place of its telemetry. A null leaves that to the telemetry.
 *
 * @param fovDeg its horizontal field of view
 * @param pitchDeg the pitch at which a gimbal holds it; -90 is straight down
 * @param headingDeg the bearing of its picture's top
 * @param heightM its height above the ground
 */
public record CameraOverrides(
    @Nullable Double fovDeg,
    @Nullable Double pitchDeg,
    @Nullable Double headingDeg,
    @Nullable Double heightM) {
  public static final CameraOverrides NONE = new CameraOverrides(null, null, null, null);

  /** Refuses values that are out of range. */
  public CameraOverrides {
    require(
        fovDeg == null || (fovDeg > 0 && fovDeg < 180),
        Setting.FOV,
        " must be above 0 and below 180 degrees");
    require(
        pitchDeg == null || (pitchDeg < 0 && pitchDeg > -180),
        Setting.CAMERA_PITCH,
        " must be below 0; -90 is straight down");
    require(
        headingDeg == null || Math.abs(headingDeg) <= 360,
        Setting.CAMERA_HEADING,
        " must be from 0 to 360");
    require(heightM == null || (heightM > 0 && heightM < 1e5), Setting.HEIGHT, " must be above 0");
  }

  private static void require(boolean valid, Setting setting, String rule) {
    if (!valid) {
      throw new BadInputException(Message.of(setting, rule));
    }
  }

  @Nullable Lens lens() {
    return fovDeg == null ? null : new Lens.Angles(fovDeg, Double.NaN);
  }

  /** Whether it says more than the field of view. */
  boolean movesTheCamera() {
    return pitchDeg != null || headingDeg != null || heightM != null;
  }

  Pose applyTo(Pose pose) {
    Attitude camera = pose.camera();
    double bearingDeg = headingDeg != null ? headingDeg : bearingOf(pose);
    if (pitchDeg != null) {
      camera = Pose.attitudeIfKnown(bearingDeg, pitchDeg, 0);
    } else if (camera != null && headingDeg != null) {
      camera = Attitude.fromYawPitchRoll(headingDeg - camera.headingDeg(), 0, 0).withMount(camera);
    }
    return new Pose(
        pose.position(),
        pose.altitudeM(),
        heightM != null ? heightM : pose.relativeAltitudeM(),
        pose.headingDeg(),
        camera,
        fovDeg != null ? lens() : pose.lens(),
        pose.corners(),
        pose.capturedAt(),
        bearingDeg);
  }

  private static double bearingOf(Pose pose) {
    Attitude camera = pose.camera();
    return camera != null
        ? camera.headingDeg()
        : Pose.firstKnown(pose.pictureBearingDeg(), pose.headingDeg());
  }

  /** Why a pose that has a position, and has had these overrides, gives no footprint. */
  Message whyNoFootprint(Pose pose) {
    List<Message> missing = new ArrayList<>();
    if (Double.isNaN(pose.relativeAltitudeM())) {
      missing.add(Message.of("the height above the ground (", Setting.HEIGHT.to("M"), ")"));
    }
    if (pose.camera() == null && pitchDeg == null) {
      missing.add(Message.of("the camera's pitch (", Setting.CAMERA_PITCH.to(-90), ")"));
    }
    if (Double.isNaN(bearingOf(pose))) {
      missing.add(Message.of("the camera's heading (", Setting.CAMERA_HEADING.to("DEG"), ")"));
    }
    if (pose.lens() == null) {
      missing.add(Message.of("the field of view (", Setting.FOV.to("DEG"), ")"));
    }
    return missing.stream()
        .reduce((first, second) -> Message.of(first, " or ", second))
        .map(all -> Message.of("the telemetry does not give ", all))
        .orElse(
            Message.of(
                "the camera is under 1 m up, or sees the horizon; if its pitch is wrongly reported,"
                    + " give ",
                Setting.CAMERA_PITCH.to(-90)));
  }
}
