package dev.nadir.change;

import dev.nadir.core.ClassTotal;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.geo.Grid;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What changed between two images.
 *
 * @param mapping what ran, with the notes on both images and on their comparison
 * @param classes the totals of the raster's values, of which the first is "no change"
 */
public record ChangeResult(
    SegmentationInfo mapping, Grid grid, double seconds, List<ClassTotal> classes, Totals totals) {
  /**
   * The figures for JSON.
   *
   * @param shiftM how far apart the images lay; null if they could not be aligned
   * @param transitions the largest first
   */
  public record Totals(
      double changedM2,
      double comparedM2,
      @Nullable Double shiftM,
      double pixelM,
      double minAreaM2,
      double minConfidence,
      List<Transition> transitions) {}

  /** One kind of change. {@code id} is its value in the raster. */
  public record Transition(int id, String from, String to, double areaM2) {}
}
