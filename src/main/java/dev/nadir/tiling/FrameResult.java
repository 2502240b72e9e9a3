package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.core.ClassTotal;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Progress;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import dev.nadir.stream.ProbabilityGrid;
import dev.nadir.stream.ResultBuffers;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.vector.MaskPolygon;
import dev.nadir.vector.MaskPolygons;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The results of one frame, and the memory that they take. Make one, and pass it to {@link
 * Segmenter#segment(Frame, FrameResult)} for frame after frame: each call overwrites the last one's
 * mask and scores, and so needs no new buffers while the frames keep their size.
 *
 * <p>One thread uses it at a time. Whoever creates it closes it, which frees its memory outside the
 * Java heap. Its results throw {@link IllegalStateException} before the first frame, after a frame
 * that failed, and after closing.
 */
public final class FrameResult implements AutoCloseable {
  /** What belongs to the present frame alone. */
  private record Contents(int width, int height, Report report) {}

  private final RgbConverter converter = new RgbConverter();
  private final ResultBuffers buffers;
  private @Nullable Contents contents;
  private boolean closed;

  private FrameResult(ResultBuffers buffers) {
    this.buffers = buffers;
  }

  /** An empty result, for a mask and its report. */
  public static FrameResult create() {
    return new FrameResult(new ResultBuffers(/* withScores= */ false));
  }

  /**
   * An empty result that also gets {@link #scores}. The model must give scores, not only classes.
   */
  public static FrameResult createWithScores() {
    return new FrameResult(new ResultBuffers(/* withScores= */ true));
  }

  /** A view of a frame from the frame loop, which owns the buffers. */
  static FrameResult viewOf(SegmentedFrame frame, SegmentationCore core) {
    FrameResult result = new FrameResult(frame.buffers());
    result.setContents(core, frame.image(), frame.segmentation(), frame.seconds());
    return result;
  }

  /**
   * This and {@link #close} are synchronized, so that misuse cannot free memory that is being read.
   */
  synchronized void fill(SegmentationCore core, Frame frame) {
    requireOpen();
    contents = null;
    long startNs = System.nanoTime();
    Raster image = converter.convert(frame);
    SegmentationInfo segmentation =
        buffers.segment(
            core, LocatedImage.locate(image), frame.applyTo(core.options()), Progress.NONE);
    setContents(core, image, segmentation, (System.nanoTime() - startNs) / 1e9);
  }

  private void setContents(
      SegmentationCore core, Raster image, SegmentationInfo segmentation, double seconds) {
    List<ClassTotal> classes = ClassTotal.of(core.legend(), buffers.counts());
    Report report = new Report(segmentation, seconds, classes, core.isCalibrated());
    contents = new Contents(image.width(), image.height(), report);
  }

  /** The width of the frame and of its mask, in pixels. */
  public int width() {
    return requireContents().width();
  }

  /** The height of the frame and of its mask, in pixels. */
  public int height() {
    return requireContents().height();
  }

  /**
   * The class id of each pixel, row by row from the top: {@code mask[y * width() + x] & 0xff}. A
   * pixel with no data is 255. The next frame overwrites this array, so copy it to keep it.
   */
  public byte[] mask() {
    requireContents();
    return buffers.mask();
  }

  /**
   * The classes' shares, the confidence and the notes (warnings about the frame). A report may be
   * kept.
   */
  public Report report() {
    return requireContents().report();
  }

  /**
   * Each class's probability, all over the frame. The next frame overwrites them.
   *
   * @throws IllegalStateException if scores were not asked for
   */
  public Scores scores() {
    Contents frame = requireContents();
    ProbabilityGrid probabilities =
        buffers
            .probabilities()
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "scores were not asked for; use FrameResult.createWithScores() or"
                            + " SourceRun.withScores()"));
    return new Scores(probabilities.grid(), probabilities.values(), frame.width(), frame.height());
  }

  /**
   * Traces the mask's regions, in pixel coordinates. The polygons are new objects, and may be kept.
   *
   * @param minPixels regions with fewer pixels are merged into their largest neighbour
   * @param simplifyPx about how far an outline may move; 0 follows every pixel's edge
   * @throws BadInputException if either is negative
   */
  public List<MaskPolygon> polygons(long minPixels, double simplifyPx) {
    return MaskPolygons.trace(mask(), width(), height(), minPixels, simplifyPx);
  }

  private Contents requireContents() {
    requireOpen();
    if (contents == null) {
      throw new IllegalStateException("this result holds no frame; segment one into it first");
    }
    return contents;
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException(
          "this result is closed. One that a callback was given is closed when the callback"
              + " returns.");
    }
  }

  /** Frees its memory outside the Java heap. Closing twice is harmless. */
  @Override
  public synchronized void close() {
    closed = true;
    converter.close();
  }
}
