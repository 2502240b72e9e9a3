package dev.nadir.geo;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.DoubleStream;

/**
 * Says where each pixel of one grid lies on another. It is worked out at the nodes of a lattice,
 * and interpolated between them, which is exact to centimetres. Immutable.
 */
public final class GridMapping {
  private static final int MIN_NODE_SPACING_PX = 128;
  private static final int MAX_NODES = 128;

  private final int spacingPx;
  private final int nodesAcross;
  private final int nodesDown;

  /** The source's column and row for each node, row by row. */
  private final double[][] nodes;

  private GridMapping(int width, int height, BiFunction<Double, Double, double[]> toSource) {
    spacingPx = Math.max(MIN_NODE_SPACING_PX, Math.max(width, height) / MAX_NODES);
    nodesAcross = width / spacingPx + 2;
    nodesDown = height / spacingPx + 2;
    nodes = new double[nodesAcross * nodesDown][];
    Arrays.setAll(
        nodes,
        node ->
            toSource.apply(
                (double) (node % nodesAcross) * spacingPx,
                Math.floorDiv(node, nodesAcross) * (double) spacingPx));
  }

  /**
   * From a target's pixels to a source's; nothing if Nadir cannot convert between their
   * coordinates. Two grids without a georeference are taken to show the same ground.
   */
  public static Optional<GridMapping> between(Grid target, Grid source) {
    Affine onMap = target.georeference().storedOrFittedGeotransform().orElse(null);
    Affine ofSource = source.georeference().storedOrFittedGeotransform().orElse(null);
    if (onMap == null || ofSource == null) {
      return onMap != null || ofSource != null
          ? Optional.empty()
          : Optional.of(
              new GridMapping(
                  target.width(),
                  target.height(),
                  (x, y) ->
                      new double[] {
                        x * source.width() / target.width(), y * source.height() / target.height()
                      }));
    }
    Optional<Crs> from = target.georeference().crs();
    Optional<Crs> to = source.georeference().crs();
    Optional<PixelLocator> locator =
        from.isEmpty()
                || to.isEmpty()
                || target.georeference().keys().equals(source.georeference().keys())
            ? Optional.of(PixelLocator.inImageSystem(ofSource))
            : PixelLocator.between(from.get(), to.get(), ofSource, source.width(), source.height());
    return locator.map(
        found ->
            new GridMapping(
                target.width(),
                target.height(),
                (x, y) -> found.pixel(onMap.x(x, y), onMap.y(x, y))));
  }

  /**
   * The source's column, for an {@code axis} of 0, or its row, for 1, at a position on the target.
   * It is NaN off the Earth.
   */
  public double at(double x, double y, int axis) {
    int column = Math.max(0, Math.min(nodesAcross - 2, (int) (x / spacingPx)));
    int row = Math.max(0, Math.min(nodesDown - 2, (int) (y / spacingPx)));
    double across = x / spacingPx - column;
    int node = row * nodesAcross + column;
    double upper = nodes[node][axis] + across * (nodes[node + 1][axis] - nodes[node][axis]);
    node += nodesAcross;
    double lower = nodes[node][axis] + across * (nodes[node + 1][axis] - nodes[node][axis]);
    return upper + (y / spacingPx - row) * (lower - upper);
  }

  /** How many of the source's pixels one of the target's spans, around a position. */
  public double scaleAt(double x, double y) {
    return Math.sqrt(
        Math.abs(
            step(x, y, 1, 0, 0) * step(x, y, 0, 1, 1) - step(x, y, 0, 1, 0) * step(x, y, 1, 0, 1)));
  }

  /** How far the source's column or row moves, for one pixel of the target in any direction. */
  public double stepAt(double x, double y, int axis) {
    return Math.hypot(step(x, y, 1, 0, axis), step(x, y, 0, 1, axis));
  }

  private double step(double x, double y, int across, int down, int axis) {
    return at(x + across, y + down, axis) - at(x, y, axis);
  }

  /** The least and the greatest of the source's columns or rows, over a rectangle of the target. */
  public DoubleSummaryStatistics rangeOver(int left, int top, int right, int bottom, int axis) {
    int steps = 1 + Math.max(right - left, bottom - top) / spacingPx;
    DoubleSummaryStatistics range = new DoubleSummaryStatistics();
    for (int i = 0; i <= steps; i++) {
      double x = left + (double) (right - left) * i / steps;
      double y = top + (double) (bottom - top) * i / steps;
      DoubleStream.of(at(x, top, axis), at(x, bottom, axis), at(left, y, axis), at(right, y, axis))
          .filter(Double::isFinite)
          .forEach(range);
    }
    return range;
  }
}
