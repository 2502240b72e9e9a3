package dev.nadir.geo;

/**
 * The American polyconic projection, which Brazil uses. Each parallel is an arc of its true length,
 * at its true distance along the central meridian. proj4j's is kilometres off.
 */
final class PolyconicProjection extends SolvedProjection {
  private static final int SIMPSON_STEPS = 64;

  PolyconicProjection(CrsDefinition system) {
    super(system);
  }

  @Override
  public double[] toMap(double lon, double lat) {
    if (lat == 0) {
      return new double[] {datum.semiMajorM() * eastOfOrigin(lon), meridianDistanceM(0)};
    }
    double arcRadiusM = datum.primeVerticalRadiusM(lat) / Math.tan(lat);
    double arcAngle = eastOfOrigin(lon) * Math.sin(lat);
    return new double[] {
      arcRadiusM * Math.sin(arcAngle),
      meridianDistanceM(lat) + 2 * arcRadiusM * Math.pow(Math.sin(arcAngle / 2), 2)
    };
  }

  /** How far north of the origin a latitude lies, by Simpson's rule. */
  private double meridianDistanceM(double lat) {
    double step = (lat - originLat) / SIMPSON_STEPS;
    double sum = datum.meridianRadiusM(originLat) + datum.meridianRadiusM(lat);
    for (int i = 1; i < SIMPSON_STEPS; i++) {
      sum += (i % 2 == 1 ? 4 : 2) * datum.meridianRadiusM(originLat + i * step);
    }
    return sum * step / 3;
  }
}
