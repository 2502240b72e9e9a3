package dev.nadir.flightmap.ground;

/** The height of the ground. One thread uses it at a time, and its creator closes it. */
public interface Terrain extends AutoCloseable {
  /** Level ground, at the height of the take-off point. */
  Terrain FLAT = (eastM, northM) -> 0;

  double heightAt(double eastM, double northM);

  /** Where a camera's line of sight first meets the ground. */
  default double[] firstHit(Camera camera, double right, double down) {
    return camera.pointAt(right, down, 0);
  }

  @Override
  default void close() {}
}
