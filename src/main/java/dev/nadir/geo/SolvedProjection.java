package dev.nadir.geo;

/** A projection that has a formula only towards the map. Newton's method finds the way back. */
abstract class SolvedProjection implements MapProjection {
  private static final int MAX_ROUNDS = 30;
  private static final double TOLERANCE_M = 1e-6;

  /** Slopes are measured over this angle, which is about a metre. */
  private static final double STEP = 1e-7;

  final Datum datum;
  final double originLon;
  final double originLat;

  SolvedProjection(CrsDefinition system) {
    datum = system.datum();
    originLon = Math.toRadians(system.value("lon_0"));
    originLat = Math.toRadians(system.value("lat_0"));
  }

  @Override
  public final double[] toLonLat(double x, double y) {
    double lon = originLon;
    double lat = originLat;
    for (int round = 0; round < MAX_ROUNDS; round++) {
      double[] here = toMap(lon, lat);
      double missX = x - here[0];
      double missY = y - here[1];
      if (Math.hypot(missX, missY) < TOLERANCE_M) {
        return new double[] {lon, lat};
      }
      double[] east = toMap(lon + STEP, lat);
      double[] north = toMap(lon, lat + STEP);
      double eastX = east[0] - here[0];
      double eastY = east[1] - here[1];
      double northX = north[0] - here[0];
      double northY = north[1] - here[1];
      double determinant = eastX * northY - northX * eastY;
      lon += STEP * (missX * northY - missY * northX) / determinant;
      lat += STEP * (missY * eastX - missX * eastY) / determinant;
    }
    return new double[] {Double.NaN, Double.NaN};
  }

  /** How far east of the origin a longitude lies, the short way round. */
  final double eastOfOrigin(double lon) {
    return Math.IEEEremainder(lon - originLon, 2 * Math.PI);
  }
}
