package dev.nadir.geo;

import java.util.stream.IntStream;

/**
 * How a body is turned: a rotation from its own forward, right and down to north, east and down.
 * Immutable.
 */
public final class Attitude {
  private final double[] matrix;

  private Attitude(double... matrix) {
    this.matrix = matrix;
  }

  /** Yaw clockwise from north, then pitch with the nose up, then roll with the right wing down. */
  public static Attitude of(double yawDeg, double pitchDeg, double rollDeg) {
    return about(0, 1, yawDeg).carrying(about(2, 0, pitchDeg)).carrying(about(1, 2, rollDeg));
  }

  /** The turn that takes one axis towards another. */
  private static Attitude about(int from, int to, double degrees) {
    double[] matrix = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    matrix[4 * from] = Math.cos(Math.toRadians(degrees));
    matrix[4 * to] = matrix[4 * from];
    matrix[3 * to + from] = Math.sin(Math.toRadians(degrees));
    matrix[3 * from + to] = -matrix[3 * to + from];
    return new Attitude(matrix);
  }

  /**
   * The attitude of something that is mounted on this body, and turned against it by {@code mount}.
   */
  public Attitude carrying(Attitude mount) {
    return new Attitude(
        IntStream.range(0, 9)
            .mapToDouble(
                at ->
                    apply(mount.matrix[at % 3], mount.matrix[3 + at % 3], mount.matrix[6 + at % 3])[
                        at / 3])
            .toArray());
  }

  /** North, east and down of a direction in the body's axes. */
  double[] apply(double forward, double right, double down) {
    return IntStream.range(0, 3)
        .mapToDouble(
            row ->
                matrix[3 * row] * forward
                    + matrix[3 * row + 1] * right
                    + matrix[3 * row + 2] * down)
        .toArray();
  }

  /**
   * For a camera, the bearing of its picture's top, from 0 to 360. It holds when looking straight
   * down, too.
   */
  public double headingDeg() {
    return (Math.toDegrees(Math.atan2(-matrix[1], matrix[4])) + 360) % 360;
  }
}
