package dev.nadir.geo;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The four-sided piece of ground that a picture shows, taking the ground as flat. Immutable. */
public final class Footprint {
  /**
   * Each corner must be seen at least this far below the horizon. Nearer to it, a small error in
   * pitch moves the corner too far.
   */
  private static final double MIN_DEPRESSION_DEG = 5;

  private static final double MIN_HEIGHT_M = 1;
  private static final double MAX_LATITUDE = 89;

  /**
   * The most that a geotransform may misplace a control point, as a share of the footprint's
   * diagonal. If the error is larger, the control points themselves are used.
   */
  private static final double GEOTRANSFORM_TOLERANCE = 0.01;

  private static final int CONTROL_POINTS_PER_SIDE = 5;

  /**
   * Each corner's direction from the picture's centre, right and down, clockwise from the top left.
   */
  private static final int[][] CORNERS = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

  private final List<LonLat> corners;

  private Footprint(List<LonLat> corners) {
    this.corners = corners;
  }

  /**
   * A footprint from the ground positions of the picture's top left, top right, bottom right and
   * bottom left corners. Returns nothing unless they make a convex shape.
   */
  public static Optional<Footprint> fromCorners(List<LonLat> corners) {
    if (corners.size() != CORNERS.length) {
      return Optional.empty();
    }
    // Longitudes may pass 180, so that a footprint on the antimeridian stays in one piece.
    double firstLongitude = corners.get(0).longitude();
    Footprint footprint =
        new Footprint(
            corners.stream()
                .map(
                    corner ->
                        new LonLat(
                            firstLongitude
                                + Math.IEEEremainder(corner.longitude() - firstLongitude, 360),
                            corner.latitude()))
                .toList());
    return footprint.isConvex() ? Optional.of(footprint) : Optional.empty();
  }

  /** Whether the outline turns the same way at all four corners. */
  private boolean isConvex() {
    return Math.abs(IntStream.range(0, 4).mapToDouble(i -> Math.signum(turnAt(i))).sum()) == 4;
  }

  /**
   * What a camera sees from {@code heightM} above flat ground; nothing when a corner is near or
   * over the horizon.
   */
  public static Optional<Footprint> fromCamera(
      LonLat place, double heightM, Attitude camera, double[] halfTangents) {
    if (!(heightM >= MIN_HEIGHT_M
        && halfTangents[0] > 0
        && Math.abs(place.latitude()) < MAX_LATITUDE)) {
      return Optional.empty();
    }
    List<LonLat> corners = new ArrayList<>();
    for (int[] corner : CORNERS) {
      // The line of sight through this corner: north, east and down.
      double[] ray =
          camera.toNorthEastDown(1, corner[0] * halfTangents[0], corner[1] * halfTangents[1]);
      double depressionDeg = Math.toDegrees(Math.atan2(ray[2], Math.hypot(ray[0], ray[1])));
      if (depressionDeg >= MIN_DEPRESSION_DEG) {
        corners.add(place.offsetBy(heightM * ray[0] / ray[2], heightM * ray[1] / ray[2]));
      }
    }
    return fromCorners(corners);
  }

  /**
   * Whether it shows enough other ground than {@code other} to add to a map: whether some corner is
   * further than {@code share} of the shorter side from the nearest of the other's.
   */
  public boolean differsFrom(Footprint other, double share) {
    double shorterSide =
        Math.min(
            distanceDeg(corners.get(0), corners.get(1)),
            distanceDeg(corners.get(1), corners.get(2)));
    return corners.stream()
        .anyMatch(
            corner ->
                other.corners.stream()
                    .allMatch(known -> distanceDeg(corner, known) > share * shorterSide));
  }

  /** Twice the signed area of the triangle that a corner makes with its neighbours. */
  private double turnAt(int corner) {
    // Of four corners, the third after a corner is the corner before it.
    LonLat before = corners.get((corner + 3) % 4);
    LonLat here = corners.get(corner % 4);
    LonLat after = corners.get((corner + 1) % 4);
    return (here.longitude() - before.longitude()) * (after.latitude() - here.latitude())
        - (here.latitude() - before.latitude()) * (after.longitude() - here.longitude());
  }

  /**
   * The outline for GeoJSON: a closed, anticlockwise ring of longitude and latitude pairs, which
   * starts at the picture's top left corner.
   */
  public List<List<Double>> ring() {
    int step = turnAt(0) > 0 ? 1 : 3;
    return IntStream.rangeClosed(0, 4)
        .mapToObj(i -> corners.get(i * step % 4))
        .map(corner -> List.of(rounded(corner.longitude()), rounded(corner.latitude())))
        .toList();
  }

  private static double rounded(double degrees) {
    return Math.rint(degrees * 1e8) / 1e8;
  }

  /**
   * The georeference of a picture of this size. It is a rotated geotransform if the view is nearly
   * straight down, and otherwise control points.
   */
  public Georeference georeference(int width, int height) {
    List<ControlPoint> points = new ArrayList<>();
    for (int i = 0; i < CONTROL_POINTS_PER_SIDE * CONTROL_POINTS_PER_SIDE; i++) {
      int row = i / CONTROL_POINTS_PER_SIDE;
      double across = i % CONTROL_POINTS_PER_SIDE / (CONTROL_POINTS_PER_SIDE - 1.0);
      double down = row / (CONTROL_POINTS_PER_SIDE - 1.0);
      LonLat place = interpolate(across, down);
      points.add(
          new ControlPoint(across * width, down * height, place.longitude(), place.latitude(), 0));
    }
    Georeference withControlPoints =
        Georeference.NONE.withControlPoints(points).withCrs(Crs.parse("EPSG:4326").orElseThrow());
    double tolerance = GEOTRANSFORM_TOLERANCE * distanceDeg(corners.get(0), corners.get(2));
    return Affine.fit(points)
        .filter(
            geotransform ->
                points.stream().allMatch(point -> errorDeg(geotransform, point) <= tolerance))
        .map(withControlPoints::withGeotransform)
        .orElse(withControlPoints);
  }

  /**
   * The ground position of a point in the picture, given as shares of its width and height.
   * Weighting each corner by the triangle at the opposite corner makes the bilinear mean a true
   * perspective projection.
   */
  private LonLat interpolate(double across, double down) {
    double longitude = 0;
    double latitude = 0;
    double total = 0;
    for (int i = 0; i < CORNERS.length; i++) {
      double weight =
          (CORNERS[i][0] > 0 ? across : 1 - across)
              * (CORNERS[i][1] > 0 ? down : 1 - down)
              * turnAt(i + 2);
      longitude += weight * corners.get(i).longitude();
      latitude += weight * corners.get(i).latitude();
      total += weight;
    }
    return new LonLat(longitude / total, latitude / total);
  }

  /** The distance between two nearby points, in degrees of latitude. */
  private static double distanceDeg(LonLat a, LonLat b) {
    return Math.hypot(
        (a.longitude() - b.longitude()) * Math.cos(Math.toRadians(a.latitude())),
        a.latitude() - b.latitude());
  }

  /** How far from its true position a geotransform puts a control point. */
  private static double errorDeg(Affine geotransform, ControlPoint point) {
    LonLat transformed =
        new LonLat(
            geotransform.x(point.column(), point.row()),
            geotransform.y(point.column(), point.row()));
    return distanceDeg(new LonLat(point.x(), point.y()), transformed);
  }
}
