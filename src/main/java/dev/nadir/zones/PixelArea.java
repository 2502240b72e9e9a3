package dev.nadir.zones;

import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;

/**
 * Some polygons on an image's grid, as the pixels whose centres they hold. That is how GDAL cuts
 * too. Immutable.
 */
public final class PixelArea {
  /** Edges are filed by bands of this many rows, so that a row need not look at them all. */
  private static final int BAND_ROWS = 64;

  private static final int[] NO_SPANS = {};

  /** One edge, from its upper end to its lower one. */
  private record Edge(int polygon, double topX, double topY, double slope, double bottomY) {}

  private final int width;
  private final int top;
  private final int bottom;
  private final List<List<Edge>> edgesByBand = new ArrayList<>();

  /** The shapes are polygons in the image's pixels. One that cannot be projected is left out. */
  PixelArea(List<Shape> shapes, int width, int height) {
    this.width = width;
    List<Shape> near =
        shapes.stream().filter(shape -> shape.mayOverlap(new Window(0, 0, width, height))).toList();
    DoubleSummaryStatistics ys =
        near.stream().flatMapToDouble(shape -> shape.coordinates(1)).summaryStatistics();
    top = firstCentre(ys.getMin(), height);
    bottom = Math.max(top, firstCentre(ys.getMax(), height));
    for (int row = top; row < bottom; row += BAND_ROWS) {
      edgesByBand.add(new ArrayList<>());
    }
    for (int polygon = 0; polygon < near.size(); polygon++) {
      for (double[] ring : near.get(polygon).paths()) {
        for (int at = 0; at < ring.length; at += 2) {
          int next = (at + 2) % ring.length;
          int upper = ring[at + 1] < ring[next + 1] ? at : next;
          int lower = upper == at ? next : at;
          file(
              new Edge(
                  polygon,
                  ring[upper],
                  ring[upper + 1],
                  (ring[lower] - ring[upper]) / (ring[lower + 1] - ring[upper + 1]),
                  ring[lower + 1]));
        }
      }
    }
  }

  private void file(Edge edge) {
    int first = Math.max(top, firstCentre(edge.topY, bottom));
    int end = firstCentre(edge.bottomY, bottom);
    for (int band = (first - top) / BAND_ROWS;
        first < end && band <= (end - 1 - top) / BAND_ROWS;
        band++) {
      edgesByBand.get(band).add(edge);
    }
  }

  /** The first pixel whose centre is at or past a position, from 0 to {@code limit}. */
  private static int firstCentre(double position, int limit) {
    return (int) Math.max(0, Math.min(limit, Math.ceil(position - 0.5)));
  }

  /** The first row that it may cover. */
  int top() {
    return top;
  }

  /** The row after the last. */
  int bottom() {
    return bottom;
  }

  /**
   * The stretches of a row that lie inside, from left to right: each one's first column, and the
   * one after its last.
   */
  int[] spansAt(int row) {
    if (row < top || row >= bottom) {
      return NO_SPANS;
    }
    // A crossing is its polygon's number and then its column, so sorting pairs them up.
    List<Edge> edges = edgesByBand.get((row - top) / BAND_ROWS);
    long[] crossings = new long[edges.size()];
    int count = 0;
    for (Edge edge : edges) {
      if (edge.topY <= row + 0.5 && row + 0.5 < edge.bottomY) {
        crossings[count++] =
            (long) edge.polygon << Integer.SIZE
                | firstCentre(edge.topX + edge.slope * (row + 0.5 - edge.topY), width);
      }
    }
    Arrays.sort(crossings, 0, count);
    long[] spans = new long[count / 2];
    Arrays.setAll(
        spans, span -> crossings[2 * span] << Integer.SIZE | (int) crossings[2 * span + 1]);
    return joined(spans);
  }

  /** Joins the spans of polygons that overlap. Each is its start and then its end. */
  private static int[] joined(long[] spans) {
    Arrays.sort(spans);
    int[] ends = new int[2 * spans.length];
    int count = 0;
    for (long span : spans) {
      int start = (int) (span >> Integer.SIZE);
      if (count > 0 && start <= ends[count - 1]) {
        ends[count - 1] = Math.max(ends[count - 1], (int) span);
      } else if (start < (int) span) {
        ends[count++] = start;
        ends[count++] = (int) span;
      }
    }
    return Arrays.copyOf(ends, count);
  }

  /** How much of a window lies inside. */
  Validity coverOf(Window window) {
    long inside = 0;
    for (int row = Math.max(top, window.y()); row < Math.min(bottom, window.bottom()); row++) {
      int[] spans = spansAt(row);
      for (int at = 0; at < spans.length; at += 2) {
        inside +=
            Math.max(0, Math.min(spans[at + 1], window.right()) - Math.max(spans[at], window.x()));
      }
    }
    if (inside == 0) {
      return Validity.NONE;
    }
    return inside == (long) window.width() * window.height() ? Validity.FULL : Validity.PART;
  }
}
