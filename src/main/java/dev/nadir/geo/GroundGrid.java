package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives the longitude, latitude and ground size of an image's pixels. One thread uses it at a time.
 */
public final class GroundGrid {
  /** A pixel's true size on the ellipsoid. */
  public record PixelSize(double widthM, double heightM, double areaM2) {}

  /**
   * A pixel's size is measured over at least this distance, so that a projection's rounding errors
   * do not matter.
   */
  private static final double BASELINE_M = 20;

  private final Affine geotransform;

  /** Converts map coordinates to longitude and latitude; null if Nadir cannot project them. */
  private final @Nullable LonLatTransform toLonLat;

  /**
   * The length of one unit of the map coordinates. It is used only if {@link #toLonLat} is null.
   */
  private final double unitM;

  private GroundGrid(Affine geotransform, @Nullable LonLatTransform toLonLat, double unitM) {
    this.geotransform = geotransform;
    this.toLonLat = toLonLat;
    this.unitM = unitM;
  }

  /**
   * The ground grid of an image; nothing if the image has no georeference, or its coordinates
   * cannot be converted to metres. If Nadir cannot project the coordinate system but knows its
   * unit, map distances are taken as ground distances.
   */
  public static Optional<GroundGrid> fromGeoreference(
      Georeference georeference, int width, int height) {
    Affine geotransform = georeference.storedOrFittedGeotransform().orElse(null);
    Crs crs = geotransform == null ? null : georeference.crs().orElse(null);
    if (geotransform == null || crs == null) {
      return Optional.empty();
    }
    // Measuring on the ellipsoid is preferred to measuring on the plane of the map.
    List<GroundGrid> bestFirst = new ArrayList<>();
    LonLatTransform.around(
            crs,
            geotransform.x(width / 2.0, height / 2.0),
            geotransform.y(width / 2.0, height / 2.0))
        .ifPresent(
            toLonLat -> bestFirst.add(new GroundGrid(geotransform, toLonLat, /* unitM= */ 0)));
    crs.unitM()
        .ifPresent(
            unitM -> bestFirst.add(new GroundGrid(geotransform, /* toLonLat= */ null, unitM)));
    return bestFirst.stream()
        .filter(ground -> ground.canMeasureAt(width / 2.0, height / 2.0))
        .findFirst();
  }

  /** Whether the pixel at this place has an area. Where the projection fails, the area is NaN. */
  private boolean canMeasureAt(double column, double row) {
    double areaM2 = pixelSizeAt(column, row).areaM2();
    return !Double.isNaN(areaM2) && areaM2 > 0;
  }

  /** Why {@link #lonLat} may be over a metre off, and by how much. */
  public Optional<String> inaccuracy() {
    return Optional.ofNullable(toLonLat).flatMap(LonLatTransform::inaccuracy);
  }

  /** Whether {@link #lonLat} works. */
  public boolean hasLonLat() {
    return toLonLat != null;
  }

  /** WGS 84 longitude and latitude in degrees; NaN for a point that is off the Earth. */
  public double[] lonLat(double column, double row) {
    return requireNonNull(toLonLat)
        .toLonLat(geotransform.x(column, row), geotransform.y(column, row));
  }

  /** The size of a pixel at a place in the image. */
  public PixelSize pixelSizeAt(double column, double row) {
    // Measure across one pixel first, to find how many pixels make up the baseline.
    PixelSize rough = measure(column, row, /* radiusPx= */ 0.5);
    double radiusPx = BASELINE_M / 2 / Math.max(rough.widthM, rough.heightM);
    return radiusPx > 0.5 && Double.isFinite(radiusPx) ? measure(column, row, radiusPx) : rough;
  }

  /** Measures between the points that lie {@code radiusPx} to either side, and above and below. */
  private PixelSize measure(double column, double row, double radiusPx) {
    double[] across =
        perPixel(position(column - radiusPx, row), position(column + radiusPx, row), radiusPx);
    double[] down =
        perPixel(position(column, row - radiusPx), position(column, row + radiusPx), radiusPx);
    double widthSquared = dot(across, across);
    double heightSquared = dot(down, down);
    // A pixel is the parallelogram that the two vectors span. By Lagrange's identity, its squared
    // area is |across|^2 * |down|^2 - (across . down)^2.
    double areaSquared = widthSquared * heightSquared - Math.pow(dot(across, down), 2);
    return new PixelSize(
        Math.sqrt(widthSquared), Math.sqrt(heightSquared), Math.sqrt(Math.max(0, areaSquared)));
  }

  /**
   * A point's x, y and z in metres: from the Earth's centre (ECEF coordinates, on the WGS 84
   * ellipsoid). If {@link #hasLonLat} is false, they are the map coordinates in metres, with a z of
   * 0.
   */
  private double[] position(double column, double row) {
    if (toLonLat == null) {
      return new double[] {
        unitM * geotransform.x(column, row), unitM * geotransform.y(column, row), 0
      };
    }
    double[] lonLat = lonLat(column, row);
    return Datum.WGS84.toGeocentric(lonLat[0], lonLat[1]);
  }

  /**
   * The step in metres for each pixel, between two points that are twice {@code radiusPx} apart.
   */
  private static double[] perPixel(double[] from, double[] to, double radiusPx) {
    return IntStream.range(0, 3)
        .mapToDouble(axis -> (to[axis] - from[axis]) / (2 * radiusPx))
        .toArray();
  }

  private static double dot(double[] a, double[] b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }
}
