package dev.nadir.geo;

/** The size of an image, and its place on the ground. */
public record Grid(int width, int height, Georeference georeference) {
  /** A grid of this size in an EPSG system, whose rows run from north to south. */
  public static Grid northUp(
      int epsg,
      double west,
      double north,
      double cellWidth,
      double cellHeight,
      int width,
      int height) {
    return new Grid(
        width,
        height,
        Georeference.NONE
            .withGeotransform(new Affine(west, cellWidth, 0, north, 0, -cellHeight))
            .withCrs(Crs.parse("EPSG:" + epsg).orElseThrow()));
  }

  /** A grid of the same size, that lies this many of its own pixels to the right and down. */
  public Grid movedBy(double columns, double rows) {
    return new Grid(
        width,
        height,
        georeference.withGeotransform(
            georeference.storedOrFittedGeotransform().orElseThrow().withOriginAt(columns, rows)));
  }
}
