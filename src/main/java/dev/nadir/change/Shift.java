package dev.nadir.change;

import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Point2d;
import org.bytedeco.opencv.opencv_core.Size;

/**
 * How far the later image lies to the right of the earlier one, and below it, in pixels of their
 * common grid.
 */
record Shift(double columns, double rows) {
  static final Shift NONE = new Shift(0, 0);

  /**
   * Patches agree if their shifts are this close. Two flights' maps are bent a little differently.
   */
  private static final double AGREEMENT_PX = 4;

  /** A weaker peak of the correlation is chance, as over water. */
  private static final double MIN_PEAK = 0.05;

  private static final double MIN_AGREEING_SHARE = 0.25;

  /**
   * Correlates patches of two images on one grid, and takes the shift that most of them agree on.
   * Ground that has changed agrees with nothing. Returns nothing if too few agree.
   */
  static Optional<Shift> between(Raster before, Raster after) {
    List<Window> patches = Patches.sharedBy(before, after);
    List<Shift> found =
        patches.stream().flatMap(patch -> ofPatch(before, after, patch).stream()).toList();
    List<Shift> agreeing =
        found.stream()
            .map(
                centre ->
                    found.stream()
                        .filter(
                            other ->
                                Math.hypot(other.columns - centre.columns, other.rows - centre.rows)
                                    <= AGREEMENT_PX)
                        .toList())
            .max(Comparator.comparingInt(List::size))
            .orElse(List.of());
    if (agreeing.isEmpty()
        || agreeing.size()
            < Math.min(patches.size(), Math.max(2, MIN_AGREEING_SHARE * found.size()))) {
      return Optional.empty();
    }
    return Optional.of(new Shift(median(agreeing, Shift::columns), median(agreeing, Shift::rows)));
  }

  private static double median(List<Shift> shifts, ToDoubleFunction<Shift> part) {
    return shifts.stream().mapToDouble(part).sorted().toArray()[shifts.size() / 2];
  }

  /** Phase correlation, which does not mind the light. */
  private static Optional<Shift> ofPatch(Raster before, Raster after, Window patch) {
    try (PointerScope scope = OpenCv.scope()) {
      // OpenCV's result is half a pixel off for an odd size.
      int sidePx = Integer.highestOneBit(patch.width());
      Window square = new Window(patch.x(), patch.y(), sidePx, sidePx);
      Mat fading = new Mat();
      opencv_imgproc.createHanningWindow(fading, new Size(sidePx, sidePx), opencv_core.CV_32F);
      double[] peak = new double[1];
      Point2d shift =
          opencv_imgproc.phaseCorrelate(grey(before, square), grey(after, square), fading, peak);
      boolean isSound = peak[0] >= MIN_PEAK && Math.hypot(shift.x(), shift.y()) < sidePx / 3.0;
      return isSound ? Optional.of(new Shift(shift.x(), shift.y())) : Optional.empty();
    }
  }

  private static Mat grey(Raster picture, Window patch) {

    Mat grey = new Mat();
    opencv_imgproc.cvtColor(
        Patches.readPicture(picture, patch), grey, opencv_imgproc.COLOR_RGB2GRAY);

    grey.convertTo(grey, opencv_core.CV_32F, 1, -opencv_core.mean(grey).get(0));
    return grey;
  }

  Shift plus(Shift other) {
    return new Shift(columns + other.columns, rows + other.rows);
  }
}
