package dev.nadir.flightmap.ground;

/** A rectangle of ground, by its edges in metres. */
public record GroundBox(double west, double south, double east, double north) {
  /** The share of this box that lies in another. */
  public double shareIn(GroundBox other) {
    double across = Math.min(east, other.east) - Math.max(west, other.west);
    double along = Math.min(north, other.north) - Math.max(south, other.south);
    return across > 0 && along > 0 ? across * along / ((east - west) * (north - south)) : 0;
  }
}
