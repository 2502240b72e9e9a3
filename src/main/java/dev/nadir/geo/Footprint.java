package dev.nadir.geo;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The flat ground that a picture shows. Immutable. */
public final class Footprint {
  /**
   * Closer to the horizon, a small error in pitch moves a corner by more than the picture is worth.
   */
  private static final double MIN_DEPRESSION_DEG = 5;

  private static final double MIN_HEIGHT_M = 1;
  private static final double MAX_LATITUDE = 89;

  /** A grid will do while it misplaces no corner by more than this share of the diagonal. */
  private static final double GRID_TOLERANCE = 0.01;

  private static final int POINTS_A_SIDE = 5;
  private static final int[][] CORNERS = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

  private final List<LonLat> corners;

  private Footprint(List<LonLat> corners) {
    this.corners = corners;
  }

  /**
   * From the picture's upper left, upper right, lower right and lower left; nothing unless they
   * make a convex shape.
   */
  public static Optional<Footprint> of(List<LonLat> corners) {
    if (corners.size() != CORNERS.length) {
      return Optional.empty();
    }
    // Longitudes run on past 180, so that a picture on the date line stays in one piece.
    double first = corners.get(0).longitude();
    Footprint footprint =
        new Footprint(
            corners.stream()
                .map(
                    corner ->
                        new LonLat(
                            first + Math.IEEEremainder(corner.longitude() - first, 360),
                            corner.latitude()))
                .toList());
    return Optional.of(footprint)
        .filter(
            shape ->
                Math.abs(IntStream.range(0, 4).mapToDouble(i -> Math.signum(shape.turnAt(i))).sum())
                    == 4);
  }

  /**
   * What a camera sees from {@code heightM} above flat ground; nothing when a corner is near or
   * over the horizon.
   */
  public static Optional<Footprint> seenFrom(
      LonLat place, double heightM, Attitude camera, double[] halfTangents) {
    if (!(heightM >= MIN_HEIGHT_M
        && halfTangents[0] > 0
        && Math.abs(place.latitude()) < MAX_LATITUDE)) {
      return Optional.empty();
    }
    return of(
        Stream.of(CORNERS)
            .map(
                corner -> camera.apply(1, corner[0] * halfTangents[0], corner[1] * halfTangents[1]))
            .filter(
                ray ->
                    Math.toDegrees(Math.atan2(ray[2], Math.hypot(ray[0], ray[1])))
                        >= MIN_DEPRESSION_DEG)
            .map(ray -> place.moved(heightM * ray[0] / ray[2], heightM * ray[1] / ray[2]))
            .toList());
  }

  /** Twice the signed area of the triangle that a corner makes with its neighbours. */
  private double turnAt(int corner) {
    LonLat before = corners.get((corner + 3) % 4);
    LonLat at = corners.get(corner % 4);
    LonLat after = corners.get((corner + 1) % 4);
    return (at.longitude() - before.longitude()) * (after.latitude() - at.latitude())
        - (at.latitude() - before.latitude()) * (after.longitude() - at.longitude());
  }

  /**
   * A closed ring of longitudes and latitudes from the picture's upper left, anticlockwise as
   * GeoJSON wants it.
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
   * The place of a picture's pixels: a turned grid when the view is nearly straight down, and else
   * control points.
   */
  public Georeference georeference(int width, int height) {
    List<ControlPoint> points = new ArrayList<>();
    for (int i = 0; i < POINTS_A_SIDE * POINTS_A_SIDE; i++) {
      int row = i / POINTS_A_SIDE;
      double across = i % POINTS_A_SIDE / (POINTS_A_SIDE - 1.0);
      double down = row / (POINTS_A_SIDE - 1.0);
      LonLat place = at(across, down);
      points.add(
          new ControlPoint(across * width, down * height, place.longitude(), place.latitude(), 0));
    }
    Georeference tied =
        Georeference.NONE.withControlPoints(points).withCrs(Crs.parse("EPSG:4326").orElseThrow());
    double tolerance = GRID_TOLERANCE * apart(corners.get(0), corners.get(2));
    return Affine.fit(points)
        .filter(
            grid ->
                points.stream()
                    .allMatch(
                        point ->
                            apart(
                                    new LonLat(point.x(), point.y()),
                                    new LonLat(
                                        grid.x(point.column(), point.row()),
                                        grid.y(point.column(), point.row())))
                                <= tolerance))
        .map(tied::withGrid)
        .orElse(tied);
  }

  /**
   * Perspective is a bilinear mean of the corners, each weighted by the triangle at the opposite
   * one.
   */
  private LonLat at(double across, double down) {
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

  /** In degrees of latitude. */
  private static double apart(LonLat a, LonLat b) {
    return Math.hypot(
        (a.longitude() - b.longitude()) * Math.cos(Math.toRadians(a.latitude())),
        a.latitude() - b.latitude());
  }
}
