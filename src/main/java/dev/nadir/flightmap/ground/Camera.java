package dev.nadir.flightmap.ground;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Optics;

/**
 * A camera in the coordinates of a map. A point is an easting, a northing and a height, in metres.
 *
 * @param attitude against the map's grid, whose north differs a little from true north
 */
public record Camera(double eastM, double northM, double upM, Attitude attitude, Optics optics) {
  /**
   * A line of sight is followed as if it fell at least this steeply, so that a view of the horizon
   * has an end.
   */
  private static final double MIN_SLOPE = 0.33;

  /** The point at which a direction, as {@link Optics} gives it, reaches a height. */
  public double[] pointAt(double right, double down, double heightM) {
    double[] ray = attitude.toNorthEastDown(1, right, down);
    double reach =
        (upM - heightM)
            / Math.max(ray[2], MIN_SLOPE * Math.sqrt(ray[0] * ray[0] + ray[1] * ray[1]));
    return new double[] {eastM + reach * ray[1], northM + reach * ray[0], heightM};
  }

  /** The direction in which a point lies; NaN if it is behind the camera. */
  public double[] directionOf(double pointEastM, double pointNorthM, double heightM) {
    double[] own =
        attitude.toForwardRightDown(pointNorthM - northM, pointEastM - eastM, upM - heightM);
    double forward = own[0] > 0 ? own[0] : Double.NaN;
    return new double[] {own[1] / forward, own[2] / forward};
  }

  /** Whether a direction looks down steeply enough to be mapped. */
  public boolean looksDown(double right, double down) {
    double[] ray = attitude.toNorthEastDown(1, right, down);
    return ray[2] >= MIN_SLOPE * Math.hypot(ray[0], ray[1]);
  }

  /**
   * The ground that a place in the picture shows. The place is in shares of its width and height.
   */
  public double[] groundAt(double across, double down, Terrain terrain) {
    double[] direction = optics.toDirection(across, down);
    return terrain.firstHit(this, direction[0], direction[1]);
  }
}
