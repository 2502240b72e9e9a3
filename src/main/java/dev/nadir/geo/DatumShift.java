package dev.nadir.geo;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * One way to convert a datum's longitudes and latitudes to those of WGS 84.
 *
 * @param area where it holds: west, south, east and north, in degrees
 * @param isOffshore whether it was measured for the sea in that area
 * @param accuracyM how far off its results may be; NaN if that is not known
 * @param terms a Helmert transformation of the point: three shifts in metres, three rotations in
 *     arc seconds, and a scale in millionths. Then offsets of longitude and latitude, in arc
 *     seconds. Zeros at the end may be left out.
 * @param needsGrid whether it is a file of corrections, which Nadir does not have
 */
record DatumShift(
    double[] area, boolean isOffshore, double accuracyM, double[] terms, boolean needsGrid) {
  private static final double[] WORLD = {-180, -90, 180, 90};
  private static final int TERM_COUNT = 9;

  /** Longitudes and latitudes are taken as they are. */
  static final DatumShift NONE =
      new DatumShift(
          WORLD, /* isOffshore= */ false, Double.NaN, new double[0], /* needsGrid= */ false);

  /** The most accurate comes first, and then the most local. */
  private static final Comparator<DatumShift> BEST_FIRST =
      Comparator.comparingDouble(DatumShift::accuracyM).thenComparingDouble(DatumShift::areaSize);

  DatumShift {
    terms = Arrays.copyOf(terms, TERM_COUNT);
  }

  /**
   * The best shift at a place that needs no grid. As in PROJ, one for the sea replaces no other.
   */
  static DatumShift choose(Datum datum, double lon, double lat) {
    if (datum.toWgs84().length > 0) {
      return new DatumShift(
          WORLD, /* isOffshore= */ false, Double.NaN, datum.toWgs84(), /* needsGrid= */ false);
    }
    return published(datum, lon, lat)
        .filter(shift -> !shift.needsGrid)
        .reduce(
            (best, next) -> !next.isOffshore && BEST_FIRST.compare(next, best) < 0 ? next : best)
        .orElse(NONE);
  }

  /** The published shifts that hold at a place. */
  static Stream<DatumShift> published(Datum datum, double lon, double lat) {
    return datum.epsg() == 0 || datum.epsg() == Datum.WGS84.epsg()
        ? Stream.empty()
        : Epsg.shifts(datum.epsg()).stream().filter(shift -> shift.holdsAt(lon, lat));
  }

  private boolean holdsAt(double lon, double lat) {
    return degreesEastOf(area[0], lon) <= widthDeg() && lat >= area[1] && lat <= area[3];
  }

  private double widthDeg() {
    return area[2] >= area[0] ? area[2] - area[0] : degreesEastOf(area[0], area[2]);
  }

  private static double degreesEastOf(double west, double lon) {
    return ((lon - west) % 360 + 360) % 360;
  }

  private double areaSize() {
    return widthDeg() * (Math.sin(Math.toRadians(area[3])) - Math.sin(Math.toRadians(area[1])));
  }

  boolean movesNothing() {
    return Arrays.stream(terms).allMatch(term -> term == 0);
  }

  /** A point's longitude and latitude on WGS 84. */
  double[] toWgs84(Datum datum, double lon, double lat) {
    if (terms[7] != 0 || terms[8] != 0) {
      return new double[] {lon + terms[7] / 3600, lat + terms[8] / 3600};
    }
    if (movesNothing() && (equals(NONE) || datum.hasEllipsoidOf(Datum.WGS84))) {
      return new double[] {lon, lat};
    }
    double[] point = datum.toGeocentric(lon, lat);
    double[] moved = new double[3];
    for (int axis = 0; axis < 3; axis++) {
      int next = (axis + 1) % 3;
      int last = (axis + 2) % 3;
      double turned =
          Math.toRadians((terms[3 + next] * point[last] - terms[3 + last] * point[next]) / 3600);
      moved[axis] = terms[axis] + (1 + terms[6] * 1e-6) * (point[axis] + turned);
    }
    return Datum.WGS84.toLonLat(moved);
  }

  /**
   * The reverse of {@link #toWgs84}. The shift hardly varies nearby, so two corrections suffice.
   */
  double[] fromWgs84(Datum datum, double lon, double lat) {
    double[] guess = {lon, lat};
    for (int round = 0; round < 2; round++) {
      double[] reached = toWgs84(datum, guess[0], guess[1]);
      guess[0] += Math.IEEEremainder(lon - reached[0], 360);
      guess[1] += lat - reached[1];
    }
    return guess;
  }
}
