package dev.nadir.eval;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.bytedeco.javacpp.PointerScope;

/**
 * A picture of one image's errors, in four panels: the image, its labels, the prediction, and the
 * wrong pixels in red. One thread uses it.
 */
final class ErrorPicture {
  private static final int MAX_PANEL_PX = 1024;
  private static final int GAP_PX = 6;
  private static final int UNLABELLED = 0x808080;
  private static final int SEVERAL_CLASSES = 0xffffff;
  private static final int WRONG = 0xe00000;
  private static final int GREY_STEP = 0x010101;

  private final Raster image;
  private final int width;
  private final int height;
  private final byte[] truth;
  private final byte[] predicted;
  private int rowsKept;

  ErrorPicture(Raster image) {
    this.image = image;
    double scale = Math.min(1, (double) MAX_PANEL_PX / Math.max(image.width(), image.height()));
    width = (int) Math.max(1, scale * image.width());
    height = (int) Math.max(1, scale * image.height());
    truth = new byte[width * height];
    predicted = new byte[width * height];
  }

  /**
   * Takes the labels and predictions of whole rows of the image, from the top down, and keeps those
   * that the smaller panels show.
   */
  void add(Window rows, byte[] labels, byte[] classes) {
    for (;
        rowsKept < height && (long) rowsKept * image.height() / height < rows.bottom();
        rowsKept++) {
      int start = (int) ((long) rowsKept * image.height() / height - rows.y()) * image.width();
      for (int x = 0; x < width; x++) {
        int pixel = start + (int) ((long) x * image.width() / width);
        truth[rowsKept * width + x] = labels[pixel];
        predicted[rowsKept * width + x] = classes[pixel];
      }
    }
  }

  byte[] toPng(LabelCodes codes) {
    Raster small = image.asPicture().resampled(width, height);
    RgbImage picture = RgbImage.read(small, small.bounds());
    List<IntUnaryOperator> panels =
        List.of(
            picture::rgb,
            pixel -> colorOf(truth[pixel] & 0xff, codes),
            pixel -> colorOf(predicted[pixel] & 0xff, codes),
            pixel -> isWrong(pixel, codes) ? WRONG : paleGrey(picture.rgb(pixel)));
    PixelBuffer page = PixelBuffer.allocate(2 * width + GAP_PX, 2 * height + GAP_PX);
    for (int panel = 0; panel < panels.size(); panel++) {
      int left = panel % 2 * (width + GAP_PX);
      int top = panel / 2 * (height + GAP_PX);
      for (int pixel = 0; pixel < truth.length; pixel++) {
        int rgb = panels.get(panel).applyAsInt(pixel);
        int offset = 3 * ((top + pixel / width) * page.width() + left + pixel % width);
        // OpenCV encodes blue, green, red.
        page.samples()
            .put(offset, (byte) rgb)
            .put(offset + 1, (byte) (rgb >> 8))
            .put(offset + 2, (byte) (rgb >> 16));
      }
    }
    try (PointerScope scope = OpenCv.scope()) {
      return OpenCv.encode(page.asMat(), "png");
    }
  }

  private static int colorOf(int code, LabelCodes codes) {
    ClassList classes = codes.classes();
    if (code < classes.size()) {
      return classes.classes().get(code).color();
    }
    return code < codes.count() ? SEVERAL_CLASSES : UNLABELLED;
  }

  private boolean isWrong(int pixel, LabelCodes codes) {
    return truth[pixel] != (byte) LandClass.NO_DATA
        && !codes.allows(truth[pixel] & 0xff, predicted[pixel] & 0xff);
  }

  /** A grey from 128 to 255 that follows the green of {@code rgb}, so that red stands out on it. */
  private static int paleGrey(int rgb) {
    int green = rgb >> 8 & 0xff;
    return (128 + green / 2) * GREY_STEP;
  }
}
