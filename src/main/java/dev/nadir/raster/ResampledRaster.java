package dev.nadir.raster;

import dev.nadir.geo.Georeference;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.nio.ByteBuffer;
import java.util.List;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;

/**
 * A view of another raster at a different size, with the same sample format. To shrink an image, it
 * first averages whole boxes of pixels, which prevents aliasing, and then interpolates bilinearly
 * for the factor that remains.
 *
 * <p>It owns nothing: closing it leaves its source open. Any number of threads may read it at once.
 */
final class ResampledRaster extends Raster {
  /** A window of RGB bytes is resampled in pieces of up to this many source pixels a side. */
  static final int MAX_PIECE_PX = 1024;

  private final Raster source;

  /** The raster that samples are read from: the source, or one of its overviews. */
  private final Raster level;

  private final BoxMeans means;

  /** How many boxes one pixel of this raster spans, across and down. */
  private final double scaleX;

  private final double scaleY;

  /** Reads samples from {@code level}, and no-data from {@code source}. */
  ResampledRaster(Raster source, Raster level, int width, int height) {
    super(source.path(), width, height);
    this.source = source;
    this.level = level;
    int boxWidthPx = Math.max(1, level.width() / width);
    int boxHeightPx = Math.max(1, level.height() / height);
    means = new BoxMeans(level, boxWidthPx, boxHeightPx);
    scaleX = (double) level.width() / width / boxWidthPx;
    scaleY = (double) level.height() / height / boxHeightPx;
  }

  @Override
  public SampleFormat format() {
    return source.format();
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    requireSameFormat(target);
    int pieceWidth = (int) Math.max(1, pieceSidePx(format()) / Math.max(1, scaleX));
    int pieceHeight = (int) Math.max(1, pieceSidePx(format()) / Math.max(1, scaleY));
    for (int top = window.y(); top < window.bottom(); top += pieceHeight) {
      for (int left = window.x(); left < window.right(); left += pieceWidth) {
        Window piece = new Window(left, top, pieceWidth, pieceHeight).intersect(window);
        readPiece(piece, target, x + left - window.x(), y + top - window.y());
      }
    }
  }

  /** Larger pixels get smaller pieces, so that a piece takes the same memory in any format. */
  static int pieceSidePx(SampleFormat format) {
    return (int)
        (MAX_PIECE_PX
            * Math.sqrt((double) SampleFormat.RGB_BYTES.pixelBytes() / format.pixelBytes()));
  }

  private void readPiece(Window piece, PixelBuffer target, int x, int y) {
    Window boxes = boxesUnder(piece);
    ByteBuffer scratch = ScratchBuffers.SHARED.acquire(boxes.area() * format().pixelBytes());
    try (PointerScope scope = OpenCv.scope()) {
      PixelBuffer boxMeans = new PixelBuffer(boxes.width(), boxes.height(), format(), scratch);
      means.read(boxes, boxMeans);
      interpolate(
          boxMeans.asMat(),
          boxes,
          piece,
          new Mat(target.asMat(), new Rect(x, y, piece.width(), piece.height())));
    } finally {
      ScratchBuffers.SHARED.release(scratch);
    }
  }

  /** The boxes that a piece is interpolated from, with an extra border for the interpolation. */
  private Window boxesUnder(Window piece) {
    return Window.fromCorners(
            (int) (piece.x() * scaleX) - 1,
            (int) (piece.y() * scaleY) - 1,
            (int) (piece.right() * scaleX) + 2,
            (int) (piece.bottom() * scaleY) + 2)
        .intersect(means.bounds());
  }

  private void interpolate(Mat boxMeans, Window boxes, Window piece, Mat target) {
    // The halves are there because OpenCV's coordinates are those of pixels' centres.
    double offsetX = (piece.x() + 0.5) * scaleX - 0.5 - boxes.x();
    double offsetY = (piece.y() + 0.5) * scaleY - 0.5 - boxes.y();
    Mat targetToBoxes = OpenCv.matrixOf(2, scaleX, 0, offsetX, 0, scaleY, offsetY);
    OpenCv.warp(
        boxMeans, target, targetToBoxes, opencv_imgproc.INTER_LINEAR, opencv_core.BORDER_REPLICATE);
  }

  @Override
  public Validity validity(Window window) {
    double sourceColumnsPerPixel = (double) source.width() / width();
    double sourceRowsPerPixel = (double) source.height() / height();
    return source.validity(
        Window.fromCorners(
                (int) (window.x() * sourceColumnsPerPixel),
                (int) (window.y() * sourceRowsPerPixel),
                (int) Math.ceil(window.right() * sourceColumnsPerPixel),
                (int) Math.ceil(window.bottom() * sourceRowsPerPixel))
            .intersect(source.bounds()));
  }

  /** Not supported. Masks are written on the source's grid, so no-data is read from the source. */
  @Override
  public void readNoData(Window window, byte[] noData) {
    throw new UnsupportedOperationException("read no-data from the source raster");
  }

  @Override
  public void sizeCacheForWindowHeight(int rows) {
    source.sizeCacheForOnePass(
        (int) Math.min(source.height(), (rows + 2L) * source.height() / height() + 1));
    means.sizeCacheForWindowHeight(
        (int) Math.min(level.height(), (rows + 2L) * level.height() / height() + 1));
  }

  @Override
  public Georeference georeference() {
    return Georeference.NONE;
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
