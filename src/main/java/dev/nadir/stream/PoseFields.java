package dev.nadir.stream;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.geo.Attitude;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import org.jspecify.annotations.Nullable;

/**
 * A camera's {@link Pose} as the log stores it. An unknown value is null, and is left out.
 *
 * @param capturedAt the time by the camera's own clock, in ISO 8601
 * @param relativeAltitudeM the height above the take-off point, or above the ground in view
 * @param headingDeg the bearing of the aircraft's nose, from 0 to 360
 * @param cameraHeadingDeg the bearing of the picture's top
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record PoseFields(
    @Nullable String capturedAt,
    @Nullable Double latitude,
    @Nullable Double longitude,
    @Nullable Double altitudeM,
    @Nullable Double relativeAltitudeM,
    @Nullable Double headingDeg,
    @Nullable Double cameraHeadingDeg) {

  /** A pose's fields, with heights and angles rounded to three decimals. */
  public static PoseFields from(Pose pose) {
    LonLat position = pose.position();
    Attitude camera = pose.camera();
    return new PoseFields(
        pose.capturedAt(),
        position == null ? null : position.latitude(),
        position == null ? null : position.longitude(),
        rounded(pose.altitudeM()),
        rounded(pose.relativeAltitudeM()),
        rounded((pose.headingDeg() % 360 + 360) % 360),
        rounded(camera == null ? pose.pictureBearingDeg() : camera.headingDeg()));
  }

  private static @Nullable Double rounded(double value) {
    return Double.isFinite(value) ? Math.rint(value * 1000) / 1000 : null;
  }
}
