package dev.nadir.render;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.mask.RowWriter;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Point;
import org.bytedeco.opencv.opencv_core.Rect;
import org.bytedeco.opencv.opencv_core.Scalar;

/**
 * Writes a picture for people to look at: the classes' colours over a reduced copy of the image,
 * with a legend at its side. It takes the mask's rows, and keeps those that the picture needs.
 */
public final class Preview implements RowWriter {
  private static final int MAX_SIDE_PX = 2048;
  private static final double OPACITY = 0.5;
  private static final int MAX_LEGEND_ROWS = 24;

  private static final int FONT = opencv_imgproc.FONT_HERSHEY_DUPLEX;
  private static final byte BACKGROUND_GREY = (byte) 250;

  private final OutputFile file;
  private final Raster image;
  private final double opacity;
  private final Legend legend;
  private final ClassCounts counts;
  private final int width;
  private final int height;
  private final byte[] reducedMask;
  private int rowsReceived;
  private int rowsKept;

  /**
   * Starts a preview of an image. {@code counts} must have received the whole mask before {@link
   * #finish} is called.
   */
  public Preview(OutputFile file, Raster image, Legend legend, ClassCounts counts) {
    this(file, image, legend, counts, OPACITY);
  }

  /** A preview of the classes alone, for a mask whose image is not at hand. */
  public static Preview withoutImage(
      OutputFile file, Raster mask, Legend legend, ClassCounts counts) {
    return new Preview(file, mask, legend, counts, 1);
  }

  private Preview(
      OutputFile file, Raster image, Legend legend, ClassCounts counts, double opacity) {
    this.opacity = opacity;

    this.file = file;
    this.image = image.asPicture();
    this.legend = legend;
    this.counts = counts;
    double scale = Math.min(1, (double) MAX_SIDE_PX / Math.max(image.width(), image.height()));
    width = (int) Math.max(1, Math.round(scale * image.width()));
    height = (int) Math.max(1, Math.round(scale * image.height()));
    reducedMask = new byte[width * height];
  }

  /** Refuses a name whose ending is no picture format. */
  public static void requireFormat(Path file) {
    if (!InputFile.extension(file).matches("png|jpe?g")) {
      throw new BadInputException(file, "a preview's name must end in .png or .jpg");
    }
  }

  @Override
  public void write(byte[] rows, int count) {
    for (;
        rowsKept < height && sourceIndex(rowsKept, height, image.height()) < rowsReceived + count;
        rowsKept++) {
      int start = (sourceIndex(rowsKept, height, image.height()) - rowsReceived) * image.width();
      for (int x = 0; x < width; x++) {
        reducedMask[rowsKept * width + x] = rows[start + sourceIndex(x, width, image.width())];
      }
    }
    rowsReceived += count;
  }

  /** The image's row or column under the centre of the preview's row or column {@code index}. */
  private static int sourceIndex(int index, int length, int sourceLength) {
    return (int) ((index + 0.5) * sourceLength / length);
  }

  @Override
  public void finish() {
    PixelBuffer pixels = PixelBuffer.allocate(width, height);
    if (opacity < 1) {
      image.readResampled(pixels);
    }
    blendClassColors(pixels.samples());
    try (PointerScope scope = OpenCv.scope()) {
      Mat page = withLegend(pixels.asMat());
      opencv_imgproc.cvtColor(page, page, opencv_imgproc.COLOR_RGB2BGR);
      file.append(ByteBuffer.wrap(OpenCv.encode(page, InputFile.extension(file.target()))));
    }
  }

  private void blendClassColors(ByteBuffer rgb) {
    int[] colors = new int[256];
    legend.classes().forEach(landClass -> colors[landClass.id()] = landClass.color());
    // The index counts samples, three to a pixel: red, green and blue. A colour is 0xRRGGBB.
    for (int index = 0; index < 3 * reducedMask.length; index++) {
      int id = reducedMask[index / 3] & 0xff;
      int classSample = colors[id] >> (16 - 8 * (index % 3)) & 0xff;
      rgb.put(
          index,
          id == LandClass.NO_DATA
              ? BACKGROUND_GREY
              : (byte) Math.round(opacity * classSample + (1 - opacity) * (rgb.get(index) & 0xff)));
    }
  }

  private Mat withLegend(Mat picture) {
    List<LandClass> listedClasses =
        legend.classesToList(counts).stream()
            .sorted(Comparator.comparingLong(landClass -> -counts.pixels(landClass.id())))
            .limit(MAX_LEGEND_ROWS)
            .sorted(Comparator.comparingInt(LandClass::id))
            .toList();
    List<String> lines =
        new ArrayList<>(
            listedClasses.stream()
                .map(
                    landClass ->
                        String.format(
                            Locale.ROOT,
                            "%s  %.1f%%",
                            ClassLabels.printable(landClass),
                            100 * counts.share(landClass.id())))
                .toList());
    if (!legend.warning().isEmpty()) {
      lines.add(legend.warning());
    }
    // A swatch is the square that shows a class's colour. The legend is laid out in swatches: a
    // line is 2 high, its text starts 2.5 from the picture, and its baseline is 7/8 down a swatch.
    int swatchPx = Math.max(14, Math.max(width, height) / 50);
    double fontScale = swatchPx / 28.0;
    int thickness = Math.max(1, swatchPx / 18);
    int textWidth =
        lines.stream()
            .mapToInt(
                line ->
                    opencv_imgproc
                        .getTextSize(line, FONT, fontScale, thickness, new int[1])
                        .width())
            .max()
            .orElse(0);
    Mat page =
        new Mat(
            Math.max(height, (2 * lines.size() + 1) * swatchPx),
            width + textWidth + 4 * swatchPx,
            opencv_core.CV_8UC3,
            Scalar.all(BACKGROUND_GREY & 0xff));
    picture.copyTo(new Mat(page, new Rect(0, 0, width, height)));
    for (int i = 0; i < lines.size(); i++) {
      int top = (2 * i + 1) * swatchPx;
      if (i < listedClasses.size()) {
        int color = listedClasses.get(i).color();
        new Mat(page, new Rect(width + swatchPx, top, swatchPx, swatchPx))
            .put(new Scalar(color >> 16, color >> 8 & 0xff, color & 0xff, 0));
      }
      opencv_imgproc.putText(
          page,
          lines.get(i),
          new Point(width + 5 * swatchPx / 2, top + 7 * swatchPx / 8),
          FONT,
          fontScale,
          Scalar.all(30),
          thickness,
          opencv_imgproc.LINE_AA,
          false);
    }
    return page;
  }
}
