package dev.nadir.geo;

import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * An affine transform from columns and rows to map coordinates. The components are in the order of
 * GDAL's geotransform. Column 0, row 0 is the outer corner of the first pixel.
 */
public record Affine(
    double originX,
    double xPerColumn,
    double xPerRow,
    double originY,
    double yPerColumn,
    double yPerRow) {
  /** Leaves pixels as they are. */
  public static final Affine IDENTITY = new Affine(0, 1, 0, 0, 0, 1);

  /** The map's x coordinate at a position in the image. */
  public double x(double column, double row) {
    return originX + column * xPerColumn + row * xPerRow;
  }

  /** The map's y coordinate at a position in the image. */
  public double y(double column, double row) {
    return originY + column * yPerColumn + row * yPerRow;
  }

  /** The same geotransform, with its origin moved to this column and row. */
  public Affine withOriginAt(double column, double row) {
    return new Affine(x(column, row), xPerColumn, xPerRow, y(column, row), yPerColumn, yPerRow);
  }

  /** The same origin, with pixels that are this many times as wide and as high. */
  public Affine scaled(double across, double down) {
    return new Affine(
        originX, xPerColumn * across, xPerRow * down, originY, yPerColumn * across, yPerRow * down);
  }

  /** Whether every value is finite and a pixel has an area. */
  public boolean isUsable() {
    double area = xPerColumn * yPerRow - xPerRow * yPerColumn;
    return Double.isFinite(area + originX + originY) && area != 0;
  }

  /**
   * The least-squares fit to control points; nothing when there are too few, or they lie on a line.
   */
  static Optional<Affine> fit(List<ControlPoint> points) {
    double columnVariance = covariance(points, ControlPoint::column, ControlPoint::column);
    double rowVariance = covariance(points, ControlPoint::row, ControlPoint::row);
    double columnWithRow = covariance(points, ControlPoint::column, ControlPoint::row);
    double xWithColumn = covariance(points, ControlPoint::column, ControlPoint::x);
    double xWithRow = covariance(points, ControlPoint::row, ControlPoint::x);
    double yWithColumn = covariance(points, ControlPoint::column, ControlPoint::y);
    double yWithRow = covariance(points, ControlPoint::row, ControlPoint::y);
    double determinant = columnVariance * rowVariance - columnWithRow * columnWithRow;
    // The normal equations, solved by Cramer's rule, give a geotransform whose origin is
    // the points' centre.
    Affine fromCentre =
        new Affine(
            mean(points, ControlPoint::x),
            (xWithColumn * rowVariance - xWithRow * columnWithRow) / determinant,
            (xWithRow * columnVariance - xWithColumn * columnWithRow) / determinant,
            mean(points, ControlPoint::y),
            (yWithColumn * rowVariance - yWithRow * columnWithRow) / determinant,
            (yWithRow * columnVariance - yWithColumn * columnWithRow) / determinant);
    Affine fitted =
        fromCentre.withOriginAt(
            -mean(points, ControlPoint::column), -mean(points, ControlPoint::row));
    boolean spansAnArea = determinant > 1e-9 * columnVariance * rowVariance;
    return spansAnArea && fitted.isUsable() ? Optional.of(fitted) : Optional.empty();
  }

  private static double mean(List<ControlPoint> points, ToDoubleFunction<ControlPoint> value) {
    return points.stream().mapToDouble(value).average().orElse(Double.NaN);
  }

  private static double covariance(
      List<ControlPoint> points,
      ToDoubleFunction<ControlPoint> first,
      ToDoubleFunction<ControlPoint> second) {
    double firstMean = mean(points, first);
    double secondMean = mean(points, second);
    return mean(
        points,
        point ->
            (first.applyAsDouble(point) - firstMean) * (second.applyAsDouble(point) - secondMean));
  }
}
