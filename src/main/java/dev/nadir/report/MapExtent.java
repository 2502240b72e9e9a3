package dev.nadir.report;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GroundGrid;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;

/**
 * The longitudes and latitudes that a mask spans, and north-up grids that cover them. Across the
 * antimeridian, {@code east} is above 180.
 *
 * @param pixelM the side of one of the mask's pixels
 */
record MapExtent(double west, double south, double east, double north, double pixelM) {
  static final int WEB_MERCATOR = 3857;

  /** The radius of Web Mercator's sphere. */
  static final double RADIUS_M = 6_378_137;

  /** Web Mercator ends here. */
  private static final double MAX_LATITUDE = 85.05;

  private static final int POINTS_PER_SIDE = 16;

  /** Nothing if the mask has no longitudes and latitudes, or lies at a pole. */
  static Optional<MapExtent> of(Raster mask) {
    return mask.groundGrid()
        .filter(GroundGrid::hasLonLat)
        .map(ground -> around(ground, mask.width(), mask.height()))
        .filter(
            extent ->
                extent.south > -MAX_LATITUDE
                    && extent.north < MAX_LATITUDE
                    && extent.east > extent.west);
  }

  /** The same, for an output that needs it. */
  static MapExtent require(Raster mask, Path output) {
    return of(mask)
        .orElseThrow(
            () ->
                new BadInputException(
                    mask.path(),
                    "has no longitudes and latitudes within 85 degrees of the equator, which ."
                        + InputFile.extension(output)
                        + " needs; write a .png"));
  }

  private static MapExtent around(GroundGrid ground, int width, int height) {
    double centre = ground.lonLat(width / 2.0, height / 2.0)[0];
    DoubleSummaryStatistics longitudes = new DoubleSummaryStatistics();
    DoubleSummaryStatistics latitudes = new DoubleSummaryStatistics();
    for (int row = 0; row <= POINTS_PER_SIDE; row++) {
      for (int column = 0; column <= POINTS_PER_SIDE; column++) {
        double[] point =
            ground.lonLat(
                (double) width * column / POINTS_PER_SIDE, (double) height * row / POINTS_PER_SIDE);
        longitudes.accept(centre + Math.IEEEremainder(point[0] - centre, 360));
        latitudes.accept(point[1]);
      }
    }
    return new MapExtent(
        longitudes.getMin(),
        latitudes.getMin(),
        longitudes.getMax(),
        latitudes.getMax(),
        Math.sqrt(ground.pixelSizeAt(width / 2.0, height / 2.0).areaM2()));
  }

  static double mercatorX(double longitude) {
    return RADIUS_M * Math.toRadians(longitude);
  }

  static double mercatorY(double latitude) {
    return RADIUS_M * Math.log(Math.tan(Math.PI / 4 + Math.toRadians(latitude) / 2));
  }

  /** How many metres on the ground one of Web Mercator's metres is, here. */
  double groundScale() {
    return Math.cos(Math.toRadians((south + north) / 2));
  }

  /** A grid in Web Mercator whose longer side has this many pixels. North is straight up on it. */
  Grid mercatorGrid(int longerSidePx) {
    double width = mercatorX(east) - mercatorX(west);
    double height = mercatorY(north) - mercatorY(south);
    double cell = Math.max(width, height) / longerSidePx;
    return Grid.northUp(
        WEB_MERCATOR,
        mercatorX(west),
        mercatorY(north),
        cell,
        cell,
        (int) Math.max(1, Math.round(width / cell)),
        (int) Math.max(1, Math.round(height / cell)));
  }

  /** A grid in degrees, with the mask's detail, or less if a side would be too long. */
  Grid degreeGrid(int maxSidePx) {
    double widthM = (mercatorX(east) - mercatorX(west)) * groundScale();
    double heightM = RADIUS_M * Math.toRadians(north - south);
    double cellM = Math.max(pixelM, Math.max(widthM, heightM) / maxSidePx);
    int width = (int) Math.max(1, Math.round(widthM / cellM));
    int height = (int) Math.max(1, Math.round(heightM / cellM));
    return Grid.northUp(
        4326, west, north, (east - west) / width, (north - south) / height, width, height);
  }
}
