package dev.nadir.geo;

/**
 * A geodetic datum: an ellipsoid, and its position relative to WGS 84.
 *
 * @param epsg its code in the EPSG register, or 0
 * @param inverseFlattening 0 for a sphere
 * @param toWgs84 the {@link DatumShift#terms} that a file states for it. If there are none, the
 *     register's shifts are used.
 */
record Datum(
    int epsg,
    String name,
    double semiMajorM,
    double inverseFlattening,
    double[] toWgs84,
    double primeMeridianDeg) {
  static final Datum WGS84 = new Datum(6326, "WGS_1984", 6378137, 298.257223563, new double[0], 0);

  /** A datum that is not in the register. */
  static Datum custom(
      double semiMajorM, double inverseFlattening, double[] toWgs84, double primeMeridianDeg) {
    return new Datum(0, "unknown", semiMajorM, inverseFlattening, toWgs84, primeMeridianDeg);
  }

  /** This datum, with the shift and the prime meridian that a file states. */
  Datum with(double[] statedShift, double statedMeridianDeg) {
    return new Datum(epsg, name, semiMajorM, inverseFlattening, statedShift, statedMeridianDeg);
  }

  double semiMinorM() {
    return inverseFlattening == 0 ? semiMajorM : semiMajorM * (1 - 1 / inverseFlattening);
  }

  double eccentricitySquared() {
    return 1 - Math.pow(semiMinorM() / semiMajorM, 2);
  }

  /** The ellipsoid's radius of curvature from east to west, at a latitude in radians. */
  double primeVerticalRadiusM(double latitude) {
    return semiMajorM / Math.sqrt(1 - eccentricitySquared() * Math.pow(Math.sin(latitude), 2));
  }

  /** The ellipsoid's radius of curvature from north to south, at a latitude in radians. */
  double meridianRadiusM(double latitude) {
    return Math.pow(primeVerticalRadiusM(latitude), 3)
        * (1 - eccentricitySquared())
        / (semiMajorM * semiMajorM);
  }

  /** The x, y and z from the Earth's centre, in metres, of a point on the ellipsoid. */
  double[] toGeocentric(double lonDeg, double latDeg) {
    double lon = Math.toRadians(lonDeg);
    double lat = Math.toRadians(latDeg);
    double radius = primeVerticalRadiusM(lat);
    return new double[] {
      radius * Math.cos(lat) * Math.cos(lon),
      radius * Math.cos(lat) * Math.sin(lon),
      radius * (1 - eccentricitySquared()) * Math.sin(lat)
    };
  }

  /** The longitude and latitude of a point near the ellipsoid, by Bowring's formula. */
  double[] toLonLat(double[] geocentric) {
    double fromAxis = Math.hypot(geocentric[0], geocentric[1]);
    double reduced = Math.atan2(geocentric[2] * semiMajorM, fromAxis * semiMinorM());
    double focusSquared = semiMajorM * semiMajorM * eccentricitySquared();
    double lat =
        Math.atan2(
            geocentric[2] + focusSquared / semiMinorM() * Math.pow(Math.sin(reduced), 3),
            fromAxis - focusSquared / semiMajorM * Math.pow(Math.cos(reduced), 3));
    return new double[] {
      Math.toDegrees(Math.atan2(geocentric[1], geocentric[0])), Math.toDegrees(lat)
    };
  }

  boolean hasEllipsoidOf(Datum other) {
    return Math.abs(semiMajorM - other.semiMajorM) < 1
        && Math.abs(semiMinorM() - other.semiMinorM()) < 1;
  }
}
