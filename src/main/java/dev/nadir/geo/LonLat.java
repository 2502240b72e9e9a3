package dev.nadir.geo;

import java.util.Optional;

/** A longitude and latitude in degrees, on WGS 84. */
public record LonLat(double longitude, double latitude) {
  /**
   * Returns nothing if a value is NaN or out of range, or if both are 0, which is what GPS
   * receivers report when they have no fix.
   */
  public static Optional<LonLat> ifValid(double longitude, double latitude) {
    return Math.abs(longitude) <= 180
            && Math.abs(latitude) <= 90
            && (longitude != 0 || latitude != 0)
        ? Optional.of(new LonLat(longitude, latitude))
        : Optional.empty();
  }

  /** The point a short distance to the north and east, using the ellipsoid's curvature here. */
  LonLat offsetBy(double northM, double eastM) {
    double radians = Math.toRadians(latitude);
    return new LonLat(
        longitude
            + Math.toDegrees(
                eastM / (Datum.WGS84.primeVerticalRadiusM(radians) * Math.cos(radians))),
        latitude + Math.toDegrees(northM / Datum.WGS84.meridianRadiusM(radians)));
  }
}
