package dev.nadir.geo;

import java.util.Collections;
import java.util.List;

/**
 * How a lens maps directions to places in its picture, with Brown's model of distortion. A
 * direction is given as two tangents: to the right of the optical axis, and below it. A place is
 * given as shares of the picture's width and height.
 *
 * @param focalX the focal length, in picture widths
 * @param focalY the focal length, in picture heights
 * @param distortion k1, k2, p1, p2 and k3, in OpenCV's order
 */
public record Optics(
    double focalX, double focalY, double centreX, double centreY, List<Double> distortion) {
  private static final List<Double> NO_DISTORTION = Collections.nCopies(5, 0.0);
  private static final int UNDISTORT_ROUNDS = 25;

  /** A lens without distortion, from its {@link Lens#halfTangents}. */
  public static Optics pinhole(double[] halfTangents) {
    return new Optics(0.5 / halfTangents[0], 0.5 / halfTangents[1], 0.5, 0.5, NO_DISTORTION);
  }

  /** Where a direction is seen. The result means nothing far outside the picture. */
  public double[] toPlace(double right, double down) {
    double[] bent = distort(right, down);
    return new double[] {centreX + focalX * bent[0], centreY + focalY * bent[1]};
  }

  /** The direction that a place shows. */
  public double[] toDirection(double across, double down) {
    double[] seen = {(across - centreX) / focalX, (down - centreY) / focalY};
    double[] guess = seen.clone();
    for (int round = 0; round < UNDISTORT_ROUNDS && !distortion.equals(NO_DISTORTION); round++) {
      double[] bent = distort(guess[0], guess[1]);
      guess[0] += seen[0] - bent[0];
      guess[1] += seen[1] - bent[1];
    }
    return guess;
  }

  private double[] distort(double x, double y) {
    double squared = x * x + y * y;
    double radial =
        1
            + squared
                * (distortion.get(0) + squared * (distortion.get(1) + squared * distortion.get(4)));
    double p1 = distortion.get(2);
    double p2 = distortion.get(3);
    return new double[] {
      x * radial + 2 * p1 * x * y + p2 * (squared + 2 * x * x),
      y * radial + p1 * (squared + 2 * y * y) + 2 * p2 * x * y
    };
  }
}
