package dev.nadir.zones;

import dev.nadir.classes.LandClass;
import dev.nadir.geo.AreaGrid;
import dev.nadir.mask.RowSink;
import dev.nadir.pixels.ClassRuns;
import dev.nadir.raster.Raster;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sums each class's pixels and ground area in each zone, as a mask's rows go by. Zones may overlap.
 * Only those that a row crosses are looked at.
 */
public final class ZoneCounts implements RowSink {
  /**
   * What one zone holds.
   *
   * @param pixels by class id
   * @param areasM2 by class id; zeros without a georeference
   * @param mappedShare how much of the zone has data, from 0 to 1
   */
  public record Total(Zone zone, long[] pixels, double[] areasM2, double mappedShare) {
    /** A class's share of the zone's pixels that hold data; 0 when none does. */
    public double share(int id) {
      return pixels[id] / Math.max(1.0, (double) Arrays.stream(pixels).sum());
    }
  }

  private record Tally(Zone zone, PixelArea area, long[] pixels, double[] areasM2) {}

  private final int width;
  private final @Nullable AreaGrid ground;
  private final List<Tally> tallies;
  private final Deque<Tally> waiting;
  private final List<Tally> crossed = new ArrayList<>();
  private int nextRow;

  /** The mask's class ids are below {@code idLimit}. */
  public ZoneCounts(List<Zone> zones, Raster mask, int idLimit) {
    width = mask.width();
    ground = mask.areaGrid().orElse(null);
    tallies =
        zones.stream()
            .map(
                zone ->
                    new Tally(
                        zone,
                        new PixelArea(zone.polygons(), width, mask.height()),
                        new long[idLimit],
                        new double[idLimit]))
            .toList();
    waiting =
        tallies.stream()
            .sorted(Comparator.comparingInt(tally -> tally.area.top()))
            .collect(Collectors.toCollection(ArrayDeque::new));
  }

  @Override
  public void write(byte[] rows, int count) {
    for (int row = 0; row < count; row++, nextRow++) {
      while (!waiting.isEmpty() && waiting.peekFirst().area.top() <= nextRow) {
        crossed.add(waiting.removeFirst());
      }
      crossed.removeIf(tally -> tally.area.bottom() <= nextRow);
      for (Tally tally : crossed) {
        addRow(tally, rows, row * width);
      }
    }
  }

  private void addRow(Tally tally, byte[] rows, int rowStart) {
    int[] spans = tally.area.spansAt(nextRow);
    for (int at = 0; at < spans.length; at += 2) {
      for (int start = spans[at], end; start < spans[at + 1]; start = end) {
        end = ClassRuns.endOfRun(rows, rowStart + start, rowStart + spans[at + 1]) - rowStart;
        int id = rows[rowStart + start] & 0xff;
        if (id != LandClass.NO_DATA) {
          tally.pixels[id] += end - start;
          tally.areasM2[id] += ground == null ? 0 : ground.runAreaM2(nextRow, start, end);
        }
      }
    }
  }

  /** Each zone's total, in the zones' order. */
  public List<Total> totals() {
    return tallies.stream()
        .map(
            tally -> {
              double mapped = (double) Arrays.stream(tally.pixels).sum();
              return new Total(
                  tally.zone,
                  tally.pixels,
                  tally.areasM2,
                  mapped == 0 ? 0 : Math.min(1, mapped / tally.zone.areaPx()));
            })
        .toList();
  }
}
