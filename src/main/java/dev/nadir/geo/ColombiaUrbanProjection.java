package dev.nadir.geo;

/** A plane at the height of a city, which is how Colombia's cities are surveyed. */
final class ColombiaUrbanProjection extends SolvedProjection {
  private final double heightM;

  ColombiaUrbanProjection(CrsDefinition system) {
    super(system);
    heightM = system.value("h_0");
  }

  @Override
  public double[] toMap(double lon, double lat) {
    double eastWestRadiusM = datum.primeVerticalRadiusM(originLat);
    double eastM = datum.primeVerticalRadiusM(lat) * Math.cos(lat) * eastOfOrigin(lon);
    // A parallel curves towards the pole on the plane.
    double curveM = Math.tan(originLat) * eastM * eastM / (2 * eastWestRadiusM);
    double northM = datum.meridianRadiusM(originLat) * (lat - originLat) + curveM;
    return new double[] {
      eastM * (1 + heightM / eastWestRadiusM),
      northM * (1 + heightM / datum.meridianRadiusM((lat + originLat) / 2))
    };
  }
}
