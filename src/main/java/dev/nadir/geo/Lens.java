package dev.nadir.geo;

/** How wide a camera sees. */
public sealed interface Lens {
  /**
   * The tangents of half the horizontal and half the vertical field of view, for a picture of this
   * size.
   */
  double[] halfTangents(int width, int height);

  /** Known angles. Without a vertical one (NaN), pixels are taken to be square. */
  record Angles(double horizontalDeg, double verticalDeg) implements Lens {
    @Override
    public double[] halfTangents(int width, int height) {
      double across = Math.tan(Math.toRadians(horizontalDeg / 2));
      return new double[] {
        across,
        verticalDeg > 0 ? Math.tan(Math.toRadians(verticalDeg / 2)) : across * height / width
      };
    }
  }

  /**
   * A focal length in 35 mm terms, which speaks of the whole sensor's diagonal. A picture that is
   * wider than 3:2 is taken to span the width of a 4:3 sensor.
   */
  record Equivalent(double focalLengthMm) implements Lens {
    private static final double HALF_DIAGONAL_MM = Math.hypot(18, 12);
    private static final double MAX_SENSOR_ASPECT = 1.55;

    @Override
    public double[] halfTangents(int width, int height) {
      double longer = Math.max(width, height);
      double diagonalPx =
          longer / Math.min(width, height) > MAX_SENSOR_ASPECT
              ? longer * 5 / 4
              : Math.hypot(width, height);
      double perPixel = HALF_DIAGONAL_MM / focalLengthMm / diagonalPx;
      return new double[] {width * perPixel, height * perPixel};
    }
  }
}
