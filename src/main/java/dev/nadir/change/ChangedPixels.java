package dev.nadir.change;

import static java.util.Objects.requireNonNull;

import dev.nadir.mask.RowSink;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.util.Arrays;
import java.util.BitSet;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Size;

/**
 * Decides which pixels have changed. The class must differ, and enough of the model's probability
 * must have moved. Unless nearly all of it has, the ground must also look different: a model can
 * change its mind over ground that it finds hard, for no cause that a person would see.
 *
 * @param was the earlier image, and {@code is} the later one
 */
record ChangedPixels(
    MappedImage was, MappedImage is, double cellM, double minConfidence, boolean hasScores) {
  /** A narrower change is taken for an edge that two flights saw from different sides. */
  static final double MIN_WIDTH_M = 1.5;

  /**
   * When this much of the probability has moved, the model is believed whatever the ground looks
   * like.
   */
  private static final double BEYOND_DOUBT = 0.85;

  /**
   * Ground looks different if its mean colour, over a square of this side, differs by this many
   * levels in some band.
   */
  private static final double LOOK_SIDE_M = 2;

  private static final int MIN_COLOR_DIFFERENCE = 20;
  private static final int PIECE_PX = 256;

  /**
   * Sends the changed pixels to a sink, as 1, and returns the {@linkplain Transitions#pairOf pairs}
   * of classes that they have.
   */
  BitSet sendTo(RowSink sink) {
    int radiusPx = (int) (MIN_WIDTH_M / cellM / 2);
    BitSet pairs = new BitSet();
    for (Window strip : was.mask().strips()) {
      // Taking slivers out looks twice its radius beyond the strip.
      Window wider = strip.grownBy(2 * radiusPx).intersect(was.image().bounds());
      byte[] from = was.mask().read(wider);
      byte[] to = is.mask().read(wider);
      byte[] changed = mark(wider, from, to);
      removeSlivers(changed, wider, radiusPx);
      int start = (strip.y() - wider.y()) * strip.width();
      for (int i = start; i < start + strip.area(); i++) {
        if (changed[i] != 0) {
          pairs.set(Transitions.pairOf(from[i], to[i]));
        }
      }
      sink.write(Arrays.copyOfRange(changed, start, start + strip.area()), strip.height());
    }
    return pairs;
  }

  private byte[] mark(Window rows, byte[] from, byte[] to) {
    float[] moved = hasScores ? was.probabilities().movedTo(is.probabilities(), rows) : null;
    byte[] changed = new byte[rows.area()];
    for (Window piece : rows.pieces(PIECE_PX)) {
      // Most pieces have no pixel in doubt, and their pictures are never read.
      boolean[] looksDifferent = null;
      for (int pixel = 0; pixel < piece.area(); pixel++) {
        int i =
            (piece.y() - rows.y() + pixel / piece.width()) * rows.width()
                + piece.x()
                + pixel % piece.width();
        if (from[i] == to[i]
            || from[i] == Validity.NO_DATA
            || to[i] == Validity.NO_DATA
            || (moved != null && moved[i] < minConfidence)) {
          continue;
        }
        boolean isBeyondDoubt = moved == null || moved[i] >= BEYOND_DOUBT;
        if (!isBeyondDoubt && looksDifferent == null) {
          looksDifferent = compareLooks(piece);
        }
        changed[i] = (byte) (isBeyondDoubt || requireNonNull(looksDifferent)[pixel] ? 1 : 0);
      }
    }
    return changed;
  }

  private boolean[] compareLooks(Window piece) {
    int radiusPx = (int) Math.max(1, LOOK_SIDE_M / cellM / 2);
    Window around = piece.grownBy(radiusPx).intersect(was.image().bounds());
    byte[] levels = new byte[3 * around.area()];
    try (PointerScope scope = OpenCv.scope()) {
      Mat difference = new Mat();
      opencv_core.absdiff(
          blurred(was.image(), around, radiusPx),
          blurred(is.image(), around, radiusPx),
          difference);
      difference.data().get(levels);
    }
    boolean[] differs = new boolean[piece.area()];
    for (int pixel = 0; pixel < differs.length; pixel++) {
      int at =
          3
              * ((piece.y() - around.y() + pixel / piece.width()) * around.width()
                  + piece.x()
                  - around.x()
                  + pixel % piece.width());
      differs[pixel] =
          Math.max(levels[at] & 0xff, Math.max(levels[at + 1] & 0xff, levels[at + 2] & 0xff))
              >= MIN_COLOR_DIFFERENCE;
    }
    return differs;
  }

  private static Mat blurred(Raster image, Window window, int radiusPx) {
    Mat picture = Patches.readPicture(image, window);
    opencv_imgproc.blur(picture, picture, new Size(2 * radiusPx + 1, 2 * radiusPx + 1));
    return picture;
  }

  /** Keeps only the pixels that a disc can cover without leaving the marked ones. */
  private static void removeSlivers(byte[] marks, Window size, int radiusPx) {
    try (PointerScope scope = OpenCv.scope()) {
      Mat image = new Mat(size.height(), size.width(), opencv_core.CV_8UC1);
      image.data().put(marks);
      Mat disc =
          opencv_imgproc.getStructuringElement(
              opencv_imgproc.MORPH_ELLIPSE, new Size(2 * radiusPx + 1, 2 * radiusPx + 1));
      opencv_imgproc.morphologyEx(image, image, opencv_imgproc.MORPH_OPEN, disc);
      image.data().get(marks);
    }
  }
}
