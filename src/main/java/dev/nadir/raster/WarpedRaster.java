package dev.nadir.raster;

import dev.nadir.geo.Georeference;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.bytedeco.javacpp.FloatPointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;
import org.bytedeco.opencv.opencv_core.Scalar;

/**
 * Another raster's pixels on another grid, which may be in another coordinate system. Outside the
 * source there is no data. It closes nothing, and any number of threads may read it at once.
 */
final class WarpedRaster extends Raster {
  private static final int PIECE_PX = 256;

  /** Cubic interpolation reads this far. */
  private static final int REACH_PX = 3;

  private final Raster source;
  private final Grid grid;
  private final GridMapping mapping;

  /** The source, reduced to about this raster's pixel size, so that nothing aliases. */
  private final Raster reduced;

  /** No-data is read at the source's full size, in pieces of this many of this raster's pixels. */
  private final int noDataPiecePx;

  WarpedRaster(Raster source, Grid grid, GridMapping mapping) {
    super(source.path(), grid.width(), grid.height());
    this.source = source;
    this.grid = grid;
    this.mapping = mapping;
    reduced = source.resampled(reducedSide(source.width(), 0), reducedSide(source.height(), 1));
    noDataPiecePx =
        (int)
            Math.max(1, Math.min(PIECE_PX, 1024 / mapping.scaleAt(width() / 2.0, height() / 2.0)));
  }

  private int reducedSide(int sidePx, int axis) {
    double step = mapping.stepAt(width() / 2.0, height() / 2.0, axis);
    return step > 1.2 ? (int) Math.max(1, Math.round(sidePx / step)) : sidePx;
  }

  /** The pixels of the source, or of its reduced form, that lie under a piece. It may be empty. */
  private Window under(Window piece, Raster level, int marginPx) {
    DoubleSummaryStatistics xs =
        mapping.rangeOver(piece.x(), piece.y(), piece.right(), piece.bottom(), 0);
    DoubleSummaryStatistics ys =
        mapping.rangeOver(piece.x(), piece.y(), piece.right(), piece.bottom(), 1);
    double scaleX = (double) level.width() / source.width();
    double scaleY = (double) level.height() / source.height();
    return Window.fromCorners(
        (int) Math.max(0, Math.min(level.width(), xs.getMin() * scaleX - marginPx)),
        (int) Math.max(0, Math.min(level.height(), ys.getMin() * scaleY - marginPx)),
        (int) Math.max(0, Math.min(level.width(), xs.getMax() * scaleX + marginPx)),
        (int) Math.max(0, Math.min(level.height(), ys.getMax() * scaleY + marginPx)));
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    requireSameFormat(target);
    for (Window piece : window.pieces(PIECE_PX)) {
      Window from = under(piece, reduced, REACH_PX);
      try (PointerScope scope = OpenCv.scope()) {
        Mat place =
            new Mat(
                target.asMat(),
                new Rect(
                    x + piece.x() - window.x(),
                    y + piece.y() - window.y(),
                    piece.width(),
                    piece.height()));
        if (from.isEmpty()) {
          place.put(Scalar.all(0));
        } else {
          warp(from, piece, place);
        }
      }
    }
  }

  private void warp(Window from, Window piece, Mat place) {
    float[] positions = new float[2 * piece.area()];
    for (int pixel = 0; pixel < piece.area(); pixel++) {
      double x = piece.x() + pixel % piece.width() + 0.5;
      double y = piece.y() + Math.floorDiv(pixel, piece.width()) + 0.5;
      // OpenCV's coordinates are those of pixels' centres.
      positions[2 * pixel] =
          (float) (mapping.at(x, y, 0) * reduced.width() / source.width() - from.x() - 0.5);
      positions[2 * pixel + 1] =
          (float) (mapping.at(x, y, 1) * reduced.height() / source.height() - from.y() - 0.5);
    }
    Mat map = new Mat(piece.height(), piece.width(), opencv_core.CV_32FC2);
    new FloatPointer(map.data()).put(positions);
    ByteBuffer scratch = ScratchBuffers.SHARED.acquire(from.area() * format().pixelBytes());
    try {
      PixelBuffer pixels = new PixelBuffer(from.width(), from.height(), format(), scratch);
      reduced.read(from, pixels, 0, 0);
      opencv_imgproc.remap(
          pixels.asMat(),
          place,
          map,
          new Mat(),
          opencv_imgproc.INTER_CUBIC,
          opencv_core.BORDER_REPLICATE,
          new Scalar());
    } finally {
      ScratchBuffers.SHARED.release(scratch);
    }
  }

  @Override
  public void readNoData(Window window, byte[] noData) {
    for (Window piece : window.pieces(noDataPiecePx)) {
      Window from = under(piece, source, 1);
      Validity validity = from.isEmpty() ? Validity.NONE : source.validity(from);
      byte[] own = new byte[validity == Validity.PART ? from.area() : 0];
      if (validity == Validity.PART) {
        source.readNoData(from, own);
      }
      boolean isWellInside = validity == Validity.FULL && isAwayFromEdges(from);
      for (int y = piece.y(); y < piece.bottom(); y++) {
        int start = (y - window.y()) * window.width() - window.x();
        Arrays.fill(
            noData, start + piece.x(), start + piece.right(), isWellInside ? 0 : Validity.NO_DATA);
        for (int x = piece.x();
            x < piece.right() && !isWellInside && validity != Validity.NONE;
            x++) {
          double column = mapping.at(x + 0.5, y + 0.5, 0) - from.x();
          double row = mapping.at(x + 0.5, y + 0.5, 1) - from.y();
          if (column >= 0 && row >= 0 && column < from.width() && row < from.height()) {
            noData[start + x] =
                validity == Validity.FULL ? 0 : own[((int) row) * from.width() + (int) column];
          }
        }
      }
    }
  }

  private boolean isAwayFromEdges(Window from) {
    return from.x() > 0
        && from.y() > 0
        && from.right() < source.width()
        && from.bottom() < source.height();
  }

  @Override
  public Validity validity(Window window) {
    return validityFromNoData(window);
  }

  @Override
  public void sizeCacheForWindowHeight(int rows) {
    int sourceRows =
        Math.max(1, under(new Window(0, height() / 2, width(), rows), reduced, REACH_PX).height());
    reduced.sizeCacheForWindowHeight(sourceRows);
  }

  @Override
  public Raster asPicture() {
    return format().equals(SampleFormat.RGB_BYTES)
        ? this
        : new WarpedRaster(source.asPicture(), grid, mapping);
  }

  @Override
  public SampleFormat format() {
    return source.format();
  }

  @Override
  public Georeference georeference() {
    return grid.georeference();
  }

  @Override
  public List<Integer> palette() {
    return List.of();
  }

  @Override
  public SampleRange range() {
    return source.range();
  }

  @Override
  public void close() {}
}
