package dev.nadir.vector;

import dev.nadir.classes.LandClass;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;

/**
 * One polygon of an output file, with its attributes.
 *
 * @param outline the polygon in pixel coordinates
 * @param areaM2 its area on the ground; null when the image has no georeference
 * @param confidence the mean probability of its class; null if that is not known
 */
record Feature(
    Polygon outline, LandClass landClass, @Nullable Double areaM2, @Nullable Double confidence) {
  /** A copy of the outline in other coordinates, {@link #oriented} for a file. */
  Polygon transformed(BiFunction<Double, Double, double[]> pixelToCoordinates) {
    Polygon copy = (Polygon) outline.copy();
    // A ring's first and last corners are separate objects, so neither is transformed twice.
    for (Coordinate corner : copy.getCoordinates()) {
      double[] coordinates = pixelToCoordinates.apply(corner.x, corner.y);
      corner.x = coordinates[0];
      corner.y = coordinates[1];
    }
    copy.geometryChanged();
    return oriented(copy);
  }

  /** A polygon's outer ring, and then its holes. */
  static List<LinearRing> ringsOf(Polygon polygon) {
    return Stream.concat(
            Stream.of(polygon.getExteriorRing()),
            IntStream.range(0, polygon.getNumInteriorRing()).mapToObj(polygon::getInteriorRingN))
        .toList();
  }

  /** The polygon with its outer ring anticlockwise and its holes clockwise. */
  static Polygon oriented(Polygon polygon) {
    return (Polygon) polygon.norm().reverse();
  }
}
