package dev.nadir.geo;

/**
 * A zone of the Universal Transverse Mercator system on WGS 84. {@code number} is negative south of
 * the equator.
 */
public record UtmZone(int number) {
  /** The zone of a place. */
  public static UtmZone at(LonLat place) {
    int number = Math.floorMod((int) Math.floor((place.longitude() + 180) / 6), 60) + 1;
    return new UtmZone(place.latitude() < 0 ? -number : number);
  }

  /** Its coordinate system. */
  public Crs crs() {
    return Crs.parse("EPSG:" + (number < 0 ? 32700 - number : 32600 + number)).orElseThrow();
  }

  /** A new transform between its coordinates and degrees, for use by one thread. */
  public LonLatTransform transform() {
    return LonLatTransform.around(crs(), 500_000, 0).orElseThrow();
  }

  /** The georeference of a grid whose rows run from north to south. */
  public Georeference grid(double westM, double northM, double cellM) {
    return Georeference.NONE
        .withGeotransform(new Affine(westM, cellM, 0, northM, 0, -cellM))
        .withCrs(crs());
  }
}
