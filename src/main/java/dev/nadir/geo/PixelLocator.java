package dev.nadir.geo;

import java.util.Optional;
import java.util.function.UnaryOperator;

/** Converts map coordinates to an image's columns and rows. One thread uses it at a time. */
public final class PixelLocator {
  private final Affine geotransform;
  private final UnaryOperator<double[]> toImageSystem;

  private PixelLocator(Affine geotransform, UnaryOperator<double[]> toImageSystem) {
    this.geotransform = geotransform;
    this.toImageSystem = toImageSystem;
  }

  /** A locator for coordinates that are already in the image's coordinate system. */
  public static PixelLocator inImageSystem(Affine geotransform) {
    return new PixelLocator(geotransform, UnaryOperator.identity());
  }

  /**
   * A locator for coordinates in the system {@code from}, east first, and an image of this size in
   * the system {@code to}. Returns nothing if Nadir cannot convert between the two.
   */
  public static Optional<PixelLocator> between(
      Crs from, Crs to, Affine geotransform, int width, int height) {
    if (from.isSameAs(to)) {
      return Optional.of(inImageSystem(geotransform));
    }
    double x = geotransform.x(width / 2.0, height / 2.0);
    double y = geotransform.y(width / 2.0, height / 2.0);
    return LonLatTransform.around(to, x, y)
        .flatMap(
            target ->
                LonLatTransform.aroundLonLat(from, target.toLonLat(x, y))
                    .map(
                        source ->
                            new PixelLocator(
                                geotransform, point -> convert(source, target, point))));
  }

  private static double[] convert(LonLatTransform source, LonLatTransform target, double[] point) {
    double[] lonLat = source.toLonLat(point[0], point[1]);
    return target.fromLonLat(lonLat[0], lonLat[1]);
  }

  /** A point's column and row; both NaN if it cannot be projected into the image's system. */
  public double[] pixel(double x, double y) {
    double[] point = toImageSystem.apply(new double[] {x, y});
    double east = point[0] - geotransform.originX();
    double north = point[1] - geotransform.originY();
    double determinant =
        geotransform.xPerColumn() * geotransform.yPerRow()
            - geotransform.xPerRow() * geotransform.yPerColumn();
    return new double[] {
      (east * geotransform.yPerRow() - north * geotransform.xPerRow()) / determinant,
      (north * geotransform.xPerColumn() - east * geotransform.yPerColumn()) / determinant
    };
  }
}
