package dev.nadir.geo;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a camera was and how it pointed when it took one frame, from a photo's tags or a video's
 * telemetry. An unknown value is null, NaN or empty.
 *
 * @param position the aircraft's position
 * @param altitudeM the height above the sea or the ellipsoid, whichever the source gives
 * @param relativeAltitudeM the height above the take-off point, or above the ground that the camera
 *     looks at
 * @param headingDeg the aircraft's compass heading
 * @param camera the direction in which the camera points
 * @param lens the camera's field of view
 * @param corners the picture's corners on the ground, if the source gives them
 * @param capturedAt the time in ISO 8601, with no zone if the camera's clock has none
 * @param pictureBearingDeg the bearing of the picture's top, where the camera's other angles are
 *     not known
 */
public record Pose(
    @Nullable LonLat position,
    double altitudeM,
    double relativeAltitudeM,
    double headingDeg,
    @Nullable Attitude camera,
    @Nullable Lens lens,
    List<LonLat> corners,
    @Nullable String capturedAt,
    double pictureBearingDeg) {
  /** A pose from a source that gives the camera's whole attitude, or none of it. */
  public Pose(
      @Nullable LonLat position,
      double altitudeM,
      double relativeAltitudeM,
      double headingDeg,
      @Nullable Attitude camera,
      @Nullable Lens lens,
      List<LonLat> corners,
      @Nullable String capturedAt) {
    this(
        position,
        altitudeM,
        relativeAltitudeM,
        headingDeg,
        camera,
        lens,
        corners,
        capturedAt,
        /* pictureBearingDeg= */ Double.NaN);
  }

  /** The pose of a frame about which nothing is known. */
  public static final Pose UNKNOWN =
      new Pose(
          /* position= */ null,
          /* altitudeM= */ Double.NaN,
          /* relativeAltitudeM= */ Double.NaN,
          /* headingDeg= */ Double.NaN,
          /* camera= */ null,
          /* lens= */ null,
          /* corners= */ List.of(),
          /* capturedAt= */ null);

  /**
   * A camera's attitude, or null unless its yaw and pitch are known. An unknown roll is taken as 0,
   * where a gimbal holds it.
   */
  public static @Nullable Attitude attitudeIfKnown(double yawDeg, double pitchDeg, double rollDeg) {
    return Double.isFinite(yawDeg + pitchDeg)
        ? Attitude.fromYawPitchRoll(yawDeg, pitchDeg, Double.isFinite(rollDeg) ? rollDeg : 0)
        : null;
  }

  /** The first of the values that is finite, or NaN if none is. */
  public static double firstKnown(double... values) {
    return Arrays.stream(values).filter(Double::isFinite).findFirst().orElse(Double.NaN);
  }

  /**
   * A copy without the camera's attitude, lens and corners. They no longer apply to a picture that
   * was rotated after it was taken.
   */
  public Pose withoutView() {
    return new Pose(
        position, altitudeM, relativeAltitudeM, headingDeg, null, null, List.of(), capturedAt);
  }

  /** A copy with another lens. */
  public Pose withLens(@Nullable Lens other) {
    return new Pose(
        position,
        altitudeM,
        relativeAltitudeM,
        headingDeg,
        camera,
        other,
        corners,
        capturedAt,
        pictureBearingDeg);
  }

  /** A copy that takes this lens and this time, where it has none of its own. */
  public Pose completedBy(@Nullable Lens otherLens, @Nullable String otherTime) {
    return new Pose(
        position,
        altitudeM,
        relativeAltitudeM,
        headingDeg,
        camera,
        lens != null ? lens : otherLens,
        corners,
        capturedAt != null ? capturedAt : otherTime,
        pictureBearingDeg);
  }

  /**
   * The ground that a picture of this size shows, if enough is known. {@code lensOverride} takes
   * precedence over this pose's lens.
   */
  public Optional<Footprint> footprint(int width, int height, @Nullable Lens lensOverride) {
    Lens usedLens = lensOverride != null ? lensOverride : lens;
    return Footprint.fromCorners(corners)
        .or(
            () ->
                position == null || camera == null || usedLens == null
                    ? Optional.empty()
                    : Footprint.fromCamera(
                        position, relativeAltitudeM, camera, usedLens.halfTangents(width, height)));
  }
}
