package dev.nadir.geo;

import java.util.Optional;

/** A place in WGS 84 degrees. */
public record LonLat(double longitude, double latitude) {
  /**
   * The place, unless a value is NaN or out of range, or both are 0, as receivers say when they
   * have no fix.
   */
  public static Optional<LonLat> of(double longitude, double latitude) {
    return Math.abs(longitude) <= 180
            && Math.abs(latitude) <= 90
            && (longitude != 0 || latitude != 0)
        ? Optional.of(new LonLat(longitude, latitude))
        : Optional.empty();
  }

  /** A place nearby, by the ellipsoid's curvature here. */
  LonLat moved(double northM, double eastM) {
    double squashed = Math.pow(Datum.WGS84.semiMinorM() / Datum.WGS84.semiMajorM(), 2);
    double bulge = 1 - (1 - squashed) * Math.pow(Math.sin(Math.toRadians(latitude)), 2);
    double acrossM = Datum.WGS84.semiMajorM() / Math.sqrt(bulge);
    return new LonLat(
        longitude + Math.toDegrees(eastM / (acrossM * Math.cos(Math.toRadians(latitude)))),
        latitude + Math.toDegrees(northM / (acrossM * squashed / bulge)));
  }
}
