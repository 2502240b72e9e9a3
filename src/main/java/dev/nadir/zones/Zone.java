package dev.nadir.zones;

import dev.nadir.vector.drawn.Shape;
import java.util.Arrays;
import java.util.List;

/**
 * One feature of a file of zones, on a mask's grid.
 *
 * @param polygons its parts, in the mask's pixels
 */
public record Zone(String name, List<Shape> polygons) {
  /** Its whole area in pixels, also where it reaches past the mask. */
  double areaPx() {
    double sum = 0;
    for (Shape polygon : polygons) {
      double[] rings = polygon.paths().stream().mapToDouble(Zone::areaOf).toArray();
      // The largest ring is the outline, and the others are holes.
      sum += 2 * Arrays.stream(rings).max().orElse(0) - Arrays.stream(rings).sum();
    }
    return sum;
  }

  private static double areaOf(double[] ring) {
    double twice = 0;
    for (int at = 0; at < ring.length; at += 2) {
      int next = (at + 2) % ring.length;
      twice += ring[at] * ring[next + 1] - ring[next] * ring[at + 1];
    }
    return Math.abs(twice) / 2;
  }
}
