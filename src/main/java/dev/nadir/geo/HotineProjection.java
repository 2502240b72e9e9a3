package dev.nadir.geo;

/**
 * Hotine's oblique Mercator, which Switzerland, Hungary, Malaysia and Alaska use. proj4j's is
 * kilometres off for some of them.
 *
 * <p>The ellipsoid is mapped onto a sphere without changing any angle. The sphere is then turned so
 * that the central line is its equator, and gets an ordinary Mercator projection.
 */
final class HotineProjection extends SolvedProjection {
  /** A longitude on the sphere is this many times that on the ellipsoid. */
  private final double longitudeFactor;

  private final double radiusM;
  private final double centreLatOnSphere;
  private final double azimuth;
  private final double gridAngle;

  /** The angle along the central line from the origin of the coordinates to the centre. */
  private final double originToCentre;

  HotineProjection(CrsDefinition system) {
    super(system);
    double squared = datum.eccentricitySquared();
    longitudeFactor = Math.sqrt(1 + squared * Math.pow(Math.cos(originLat), 4) / (1 - squared));
    radiusM =
        system.value("k")
            * Math.sqrt(datum.primeVerticalRadiusM(originLat) * datum.meridianRadiusM(originLat));
    centreLatOnSphere = Math.asin(Math.sin(originLat) / longitudeFactor);
    azimuth = Math.toRadians(system.value("alpha"));
    gridAngle = Math.toRadians(system.value("gamma"));
    originToCentre =
        system.method() == ProjectionMethod.HOTINE
            ? Math.atan(Math.tan(centreLatOnSphere) / Math.cos(azimuth))
            : 0;
  }

  @Override
  public double[] toMap(double lon, double lat) {
    double isometric =
        longitudeFactor * (isometricLatitude(lat) - isometricLatitude(originLat))
            + atanh(Math.sin(centreLatOnSphere));
    double sinLat = Math.tanh(isometric);
    double cosLat = 1 / Math.cosh(isometric);
    double lonOnSphere = longitudeFactor * eastOfOrigin(lon);
    // The point on the sphere, along the directions that are up, north and east at the centre.
    double up =
        sinLat * Math.sin(centreLatOnSphere)
            + cosLat * Math.cos(centreLatOnSphere) * Math.cos(lonOnSphere);
    double north =
        sinLat * Math.cos(centreLatOnSphere)
            - cosLat * Math.sin(centreLatOnSphere) * Math.cos(lonOnSphere);
    double east = cosLat * Math.sin(lonOnSphere);
    double along =
        radiusM
            * (Math.atan2(north * Math.cos(azimuth) + east * Math.sin(azimuth), up)
                + originToCentre);
    double across = radiusM * atanh(east * Math.cos(azimuth) - north * Math.sin(azimuth));
    return new double[] {
      across * Math.cos(gridAngle) + along * Math.sin(gridAngle),
      along * Math.cos(gridAngle) - across * Math.sin(gridAngle)
    };
  }

  /** The northing of a Mercator projection of radius 1. */
  private double isometricLatitude(double lat) {
    double eccentricity = Math.sqrt(datum.eccentricitySquared());
    return atanh(Math.sin(lat)) - eccentricity * atanh(eccentricity * Math.sin(lat));
  }

  private static double atanh(double value) {
    return Math.log((1 + value) / (1 - value)) / 2;
  }
}
