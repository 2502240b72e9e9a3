package dev.nadir.geo;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * A map from pixels to coordinates, in the order of GDAL's geotransform. The first pixel's outer
 * corner is 0, 0.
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

  public double x(double column, double row) {
    return originX + column * xPerColumn + row * xPerRow;
  }

  public double y(double column, double row) {
    return originY + column * yPerColumn + row * yPerRow;
  }

  /** The same grid, counted from another point of it. */
  public Affine from(double column, double row) {
    return new Affine(x(column, row), xPerColumn, xPerRow, y(column, row), yPerColumn, yPerRow);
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
    ToDoubleFunction<ToDoubleFunction<ControlPoint>> mean =
        value -> points.stream().mapToDouble(value).average().orElse(Double.NaN);
    double column = mean.applyAsDouble(ControlPoint::column);
    double row = mean.applyAsDouble(ControlPoint::row);
    double columns = mean.applyAsDouble(point -> Math.pow(point.column() - column, 2));
    double rows = mean.applyAsDouble(point -> Math.pow(point.row() - row, 2));
    double both = mean.applyAsDouble(point -> (point.column() - column) * (point.row() - row));
    double determinant = columns * rows - both * both;
    Function<ToDoubleFunction<ControlPoint>, double[]> plane =
        value -> {
          double centre = mean.applyAsDouble(value);
          double byColumn =
              mean.applyAsDouble(
                  point -> (point.column() - column) * (value.applyAsDouble(point) - centre));
          double byRow =
              mean.applyAsDouble(
                  point -> (point.row() - row) * (value.applyAsDouble(point) - centre));
          return new double[] {
            centre,
            (byColumn * rows - byRow * both) / determinant,
            (byRow * columns - byColumn * both) / determinant
          };
        };
    double[] x = plane.apply(ControlPoint::x);
    double[] y = plane.apply(ControlPoint::y);
    return Optional.of(new Affine(x[0], x[1], x[2], y[0], y[1], y[2]).from(-column, -row))
        .filter(fitted -> determinant > 1e-9 * columns * rows && fitted.isUsable());
  }
}
