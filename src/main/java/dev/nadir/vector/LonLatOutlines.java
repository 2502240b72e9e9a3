package dev.nadir.vector;

import dev.nadir.BadInputException;
import dev.nadir.geo.GroundGrid;
import dev.nadir.raster.Raster;
import java.util.ArrayList;
import java.util.List;
import org.locationtech.jts.geom.Envelope;
import org.locationtech.jts.geom.Polygon;
import org.locationtech.jts.geom.util.AffineTransformation;
import org.locationtech.jts.geom.util.PolygonExtracter;
import org.locationtech.jts.operation.overlayng.OverlayNG;
import org.locationtech.jts.operation.overlayng.OverlayNGRobust;

/**
 * Gives polygons in WGS 84 longitude and latitude, cut in two at the antimeridian (180 degrees).
 */
final class LonLatOutlines {
  /** Coordinates are rounded to this many steps. One is about a hundredth of a millimetre. */
  private static final double STEPS_PER_DEGREE = 1e10;

  private static final double EARTH_RADIUS_M = 6.4e6;

  private final Raster image;
  private final String formatName;
  private final GroundGrid ground;
  private final double centreLon;

  /** Refuses an image whose pixels have no known longitude and latitude. */
  LonLatOutlines(Raster image, String formatName) {
    this.formatName = formatName;
    this.image = image;
    this.ground =
        image
            .groundGrid()
            .filter(GroundGrid::hasLonLat)
            .orElseThrow(
                () ->
                    new BadInputException(
                        image.path(),
                        "has no georeference that Nadir can turn into longitude and latitude, which"
                            + " "
                            + formatName
                            + " needs; write the polygons as .gpkg"));
    this.centreLon = ground.lonLat(image.width() / 2.0, image.height() / 2.0)[0];
  }

  /** A segment of this length stays within a few hundredths of a pixel of the true edge. */
  int maxEdgePx() {
    GroundGrid.PixelSize size = ground.pixelSizeAt(image.width() / 2.0, image.height() / 2.0);
    return (int)
        Math.max(1, Math.sqrt(0.1 * EARTH_RADIUS_M / Math.max(size.widthM(), size.heightM())));
  }

  List<Polygon> partsOf(Feature feature) {
    return cutAtAntimeridian(feature.transformed(this::lonLat));
  }

  static double rounded(double degrees) {
    return Math.rint(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE;
  }

  /**
   * A corner's longitude and latitude. The longitude may pass 180, so that a polygon stays in one
   * piece until it is cut.
   */
  private double[] lonLat(double column, double row) {
    double[] point = ground.lonLat(column, row);
    if (!Double.isFinite(point[0] + point[1])) {
      throw new BadInputException(
          image.path(),
          "has pixels with no longitude and latitude, which "
              + formatName
              + " needs; write the polygons as"
              + " .gpkg");
    }
    double degreesEastOfCentre = Math.IEEEremainder(point[0] - centreLon, 360);
    // An image of the whole world has both of its sides at the same longitude.
    point[0] =
        centreLon
            + (Math.abs(degreesEastOfCentre) > 180 - 1e-9
                ? Math.copySign(180, column - image.width() / 2.0)
                : degreesEastOfCentre);
    return point;
  }

  private static List<Polygon> cutAtAntimeridian(Polygon polygon) {
    if (polygon.getEnvelopeInternal().getMinX() >= -180
        && polygon.getEnvelopeInternal().getMaxX() <= 180) {
      return List.of(polygon);
    }
    List<Polygon> parts = new ArrayList<>();
    for (int shift = -360; shift <= 360; shift += 360) {
      for (Object part :
          PolygonExtracter.getPolygons(
              OverlayNGRobust.overlay(
                  AffineTransformation.translationInstance(shift, 0).transform(polygon),
                  polygon.getFactory().toGeometry(new Envelope(-180, 180, -90, 90)),
                  OverlayNG.INTERSECTION))) {
        parts.add(Feature.oriented((Polygon) part));
      }
    }
    parts.removeIf(Polygon::isEmpty);
    return parts;
  }
}
