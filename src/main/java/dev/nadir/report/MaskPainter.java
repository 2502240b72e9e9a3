package dev.nadir.report;

import dev.nadir.core.ClassTotal;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.render.MaskPyramid;
import dev.nadir.render.WebTiles;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.function.IntUnaryOperator;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.opencv_core.Mat;

/** Gives a mask's classes on any other grid, and their colours. Thread-safe. */
final class MaskPainter {
  private static final int PIECE_PX = 256;

  private final MaskPyramid pyramid;

  /** As 0xRRGGBB, by class id; -1 for what is not drawn, which is no-data and "no change". */
  private final int[] colors = new int[256];

  MaskPainter(MaskPyramid pyramid, Findings findings) {
    this.pyramid = pyramid;
    Arrays.fill(colors, -1);
    findings.classes().stream()
        .map(ClassTotal::landClass)
        .filter(landClass -> findings.record().change() == null || landClass.id() != 0)
        .forEach(landClass -> colors[landClass.id()] = landClass.color());
  }

  /** A class's colour, or -1 if it is not drawn. */
  int colorOf(byte id) {
    return colors[id & 0xff];
  }

  /** From a grid's pixels to the mask's. */
  GridMapping mappingFrom(Grid grid) {
    return GridMapping.between(grid, pyramid.raster().grid()).orElseThrow();
  }

  /** The class id of each pixel of a window of the other grid. */
  byte[] classesIn(Window window, GridMapping mapping) {
    Raster mask = pyramid.raster();
    double scale =
        mapping.scaleAt(window.x() + window.width() / 2.0, window.y() + window.height() / 2.0);
    int level =
        Math.min(
            WebTiles.topLevel(mask.width(), mask.height()), Math.max(0, Math.getExponent(scale)));
    // The smallest overview may be larger than a web tile.
    while (level > 0 && !pyramid.hasLevel(level)) {
      level--;
    }
    byte[] ids = new byte[window.area()];
    Arrays.fill(ids, Validity.NO_DATA);
    for (Window piece : window.pieces(PIECE_PX)) {
      DoubleSummaryStatistics xs =
          mapping.rangeOver(piece.x(), piece.y(), piece.right(), piece.bottom(), 0);
      DoubleSummaryStatistics ys =
          mapping.rangeOver(piece.x(), piece.y(), piece.right(), piece.bottom(), 1);
      if (xs.getMax() > 0
          && ys.getMax() > 0
          && xs.getMin() < mask.width()
          && ys.getMin() < mask.height()) {
        Window from =
            Window.fromCorners(
                (int) Math.max(0, xs.getMin()) >> level,
                (int) Math.max(0, ys.getMin()) >> level,
                ((int) Math.min(mask.width() - 1, xs.getMax()) >> level) + 1,
                ((int) Math.min(mask.height() - 1, ys.getMax()) >> level) + 1);
        copyNearest(level, from, mapping, piece, window, ids);
      }
    }
    return ids;
  }

  private void copyNearest(
      int level, Window from, GridMapping mapping, Window piece, Window window, byte[] ids) {
    byte[] source = pyramid.read(level, from);
    for (int y = piece.y(); y < piece.bottom(); y++) {
      for (int x = piece.x(); x < piece.right(); x++) {
        double column = mapping.at(x + 0.5, y + 0.5, 0) / (1 << level) - from.x();
        double row = mapping.at(x + 0.5, y + 0.5, 1) / (1 << level) - from.y();
        if (column >= 0 && row >= 0 && column < from.width() && row < from.height()) {
          ids[(y - window.y()) * window.width() + x - window.x()] =
              source[((int) row) * from.width() + (int) column];
        }
      }
    }
  }

  /** Classes as a PNG, which is clear where none is drawn. {@code opacity} is from 0 to 255. */
  byte[] toPng(byte[] ids, int width, int opacity) {
    return toPng(ids, width, id -> colors[id] < 0 ? 0 : opacity << 24 | colors[id]);
  }

  /** The same, with a 0xAARRGGBB for each class id. */
  static byte[] toPng(byte[] ids, int width, IntUnaryOperator argbOf) {
    ByteBuffer bgra = ByteBuffer.allocate(4 * ids.length).order(ByteOrder.LITTLE_ENDIAN);
    for (byte id : ids) {
      bgra.putInt(argbOf.applyAsInt(id & 0xff));
    }
    try (PointerScope scope = OpenCv.scope()) {
      Mat picture = new Mat(ids.length / width, width, opencv_core.CV_8UC4);
      picture.data().put(bgra.array());
      return OpenCv.encode(picture, "png");
    }
  }
}
