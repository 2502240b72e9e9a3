package dev.nadir.geo;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The orientation of an aircraft or a camera: the rotation from its own axes (forward, right, down)
 * to the Earth's (north, east, down). Immutable.
 */
public final class Attitude {
  /** The mounting of a camera that looks straight down, with the top of its picture to the nose. */
  public static final Attitude DOWNWARDS = fromYawPitchRoll(0, -90, 0);

  /** The 3 x 3 rotation matrix, row by row. */
  private final double[] matrix;

  private Attitude(double... matrix) {
    this.matrix = matrix;
  }

  /**
   * The attitude after three rotations in turn: yaw clockwise from north, pitch with the nose up,
   * and roll with the right wing down.
   */
  public static Attitude fromYawPitchRoll(double yawDeg, double pitchDeg, double rollDeg) {
    return rotation(0, 1, yawDeg)
        .withMount(rotation(2, 0, pitchDeg))
        .withMount(rotation(1, 2, rollDeg));
  }

  /** The rotation that turns one axis towards another. Axes are numbered from 0. */
  private static Attitude rotation(int fromAxis, int toAxis, double degrees) {
    double[] matrix = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    matrix[4 * fromAxis] = Math.cos(Math.toRadians(degrees));
    matrix[4 * toAxis] = matrix[4 * fromAxis];
    matrix[3 * toAxis + fromAxis] = Math.sin(Math.toRadians(degrees));
    matrix[3 * fromAxis + toAxis] = -matrix[3 * toAxis + fromAxis];
    return new Attitude(matrix);
  }

  /**
   * The attitude of something mounted on this body, such as a camera on an aircraft.
   *
   * @param mount its rotation relative to this body
   */
  public Attitude withMount(Attitude mount) {
    double[] product = new double[9];
    for (int column = 0; column < 3; column++) {
      double[] axis =
          toNorthEastDown(mount.matrix[column], mount.matrix[3 + column], mount.matrix[6 + column]);
      for (int row = 0; row < 3; row++) {
        product[3 * row + column] = axis[row];
      }
    }
    return new Attitude(product);
  }

  /** The attitude of a quaternion, which need not have a length of 1. */
  public static Attitude fromQuaternion(double w, double x, double y, double z) {
    double twice = 2 / (w * w + x * x + y * y + z * z);
    return new Attitude(
        1 - twice * (y * y + z * z),
        twice * (x * y - z * w),
        twice * (x * z + y * w),
        twice * (x * y + z * w),
        1 - twice * (x * x + z * z),
        twice * (y * z - x * w),
        twice * (x * z - y * w),
        twice * (y * z + x * w),
        1 - twice * (x * x + y * y));
  }

  /** A rotation about the axis x, y, z, whose length is the angle in radians. */
  public static Attitude about(double x, double y, double z) {
    double angle = Math.sqrt(x * x + y * y + z * z);
    double scale = angle == 0 ? 0 : Math.sin(angle / 2) / angle;
    return fromQuaternion(Math.cos(angle / 2), scale * x, scale * y, scale * z);
  }

  /** Its quaternion: w, x, y and z. */
  public double[] toQuaternion() {
    // Each row is the quaternion times one of its own parts. The row of the largest part is the
    // most exact.
    double[] m = matrix;
    double[][] rows = {
      {1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]},
      {m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]},
      {m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]},
      {m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]}
    };
    int largest =
        Collections.max(List.of(0, 1, 2, 3), Comparator.comparingDouble(part -> rows[part][part]));
    return Arrays.stream(rows[largest])
        .map(part -> part / (2 * Math.sqrt(rows[largest][largest])))
        .toArray();
  }

  /**
   * The attitude at a share of the shortest turn from this one to another. A share over 1 goes on
   * turning.
   */
  public Attitude towards(Attitude other, double share) {
    double[] from = toQuaternion();
    double[] to = other.toQuaternion();
    double sign =
        Math.copySign(1, IntStream.range(0, 4).mapToDouble(part -> from[part] * to[part]).sum());
    Arrays.setAll(to, part -> (1 - share) * from[part] + share * sign * to[part]);
    return fromQuaternion(to[0], to[1], to[2], to[3]);
  }

  /** Converts a direction from the body's axes to north, east and down. */
  public double[] toNorthEastDown(double forward, double right, double down) {
    return new double[] {
      matrix[0] * forward + matrix[1] * right + matrix[2] * down,
      matrix[3] * forward + matrix[4] * right + matrix[5] * down,
      matrix[6] * forward + matrix[7] * right + matrix[8] * down
    };
  }

  /** The reverse of {@link #toNorthEastDown}. */
  public double[] toForwardRightDown(double north, double east, double down) {
    return new double[] {
      matrix[0] * north + matrix[3] * east + matrix[6] * down,
      matrix[1] * north + matrix[4] * east + matrix[7] * down,
      matrix[2] * north + matrix[5] * east + matrix[8] * down
    };
  }

  /** For an aircraft, the compass bearing of its nose, from 0 to 360. */
  public double yawDeg() {
    return (Math.toDegrees(Math.atan2(matrix[3], matrix[0])) + 360) % 360;
  }

  /**
   * For a camera, the compass bearing of the top of its picture, from 0 to 360. It is also valid
   * when the camera looks straight down.
   */
  public double headingDeg() {
    return (Math.toDegrees(Math.atan2(-matrix[1], matrix[4])) + 360) % 360;
  }
}
