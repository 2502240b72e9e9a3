package dev.nadir.geo;

/** A camera's field of view. */
public sealed interface Lens {
  /**
   * The tangents of half the horizontal and half the vertical field of view, for a picture of this
   * size.
   */
  double[] halfTangents(int width, int height);

  /** How it maps directions to places in a picture of this size. */
  default Optics optics(int width, int height) {
    return Optics.pinhole(halfTangents(width, height));
  }

  /**
   * A lens whose distortion was measured. Its field of view is that of {@code nominal}, which has
   * none.
   */
  record Calibrated(Lens nominal, Optics measured) implements Lens {
    @Override
    public double[] halfTangents(int width, int height) {
      return nominal.halfTangents(width, height);
    }

    @Override
    public Optics optics(int width, int height) {
      return measured;
    }
  }

  /** A field of view given as angles. If the vertical one is NaN, pixels are taken to be square. */
  record Angles(double horizontalDeg, double verticalDeg) implements Lens {
    /** The field of view of these {@link #halfTangents}. */
    public static Angles of(double[] halfTangents) {
      return new Angles(
          2 * Math.toDegrees(Math.atan(halfTangents[0])),
          2 * Math.toDegrees(Math.atan(halfTangents[1])));
    }

    @Override
    public double[] halfTangents(int width, int height) {
      double horizontal = Math.tan(Math.toRadians(horizontalDeg / 2));
      return new double[] {
        horizontal,
        verticalDeg > 0 ? Math.tan(Math.toRadians(verticalDeg / 2)) : horizontal * height / width
      };
    }
  }

  /**
   * A field of view given as a 35 mm equivalent focal length, which refers to the diagonal of the
   * whole sensor. A picture that is wider than 3:2 is taken to be a 4:3 sensor's full width, with
   * the top and bottom cut off.
   */
  record FocalLength35mm(double focalLengthMm) implements Lens {
    private static final double HALF_DIAGONAL_MM = Math.hypot(18, 12);
    private static final double MAX_SENSOR_ASPECT = 1.55;

    @Override
    public double[] halfTangents(int width, int height) {
      double longerSidePx = Math.max(width, height);
      // The diagonal of a 4:3 sensor is 5/4 of its width.
      double diagonalPx =
          longerSidePx / Math.min(width, height) > MAX_SENSOR_ASPECT
              ? longerSidePx * 5 / 4
              : Math.hypot(width, height);
      double halfTangentPerPixel = HALF_DIAGONAL_MM / focalLengthMm / diagonalPx;
      return new double[] {width * halfTangentPerPixel, height * halfTangentPerPixel};
    }
  }
}
