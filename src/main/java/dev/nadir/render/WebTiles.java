package dev.nadir.render;

import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.message.Progress;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;
import org.bytedeco.opencv.opencv_core.Scalar;
import org.bytedeco.opencv.opencv_core.Size;

/**
 * Cuts an image into web tiles: the square JPEGs that a web map shows. Level 0 is full size, and
 * each level is half the size of the one before. Web tiles of levels 0 and 1 are cut on demand. A
 * web tile of a higher level covers too many pixels to be cut on demand, so those levels are made
 * once and stored in a folder.
 */
public final class WebTiles {
  /** The side of a web tile. */
  public static final int SIDE_PX = 256;

  /** The first level that is in the folder. */
  public static final int FIRST_STORED_LEVEL = 2;

  /** The grey level for pixels without data. It matches the background of the web page's map. */
  private static final int BACKGROUND = 0xe6;

  private WebTiles() {}

  /** The level at which one web tile holds the whole image. */
  public static int topLevel(int width, int height) {
    return Integer.SIZE - Integer.numberOfLeadingZeros((Math.max(width, height) - 1) / SIDE_PX);
  }

  /** How many web tiles of a level span {@code pixels}. */
  public static int tileCount(int pixels, int level) {
    return (pixels - 1) / (SIDE_PX << level) + 1;
  }

  /** Cuts a web tile of a level below {@link #FIRST_STORED_LEVEL}. */
  public static byte[] cutTile(Raster image, int level, int column, int row) {
    int side = SIDE_PX << level;
    try (PointerScope scope = OpenCv.scope()) {
      return encodeJpeg(
          shrink(
              read(image.asPicture(), new Window(column * side, row * side, side, side)),
              1 << level),
          /* isRgb= */ true);
    }
  }

  /** A stored web tile's file. */
  public static Path tileFile(Path folder, int level, int column, int row) {
    return folder.resolve(level + "-" + column + "-" + row + ".jpg");
  }

  /** Makes the stored levels, in one pass down the image. */
  public static void storeLevels(Raster source, Path folder, Progress progress) {
    Raster image = source.asPicture();
    int top = topLevel(image.width(), image.height());
    OutputFile.createFolder(folder);
    image.sizeCacheForWindowHeight(SIDE_PX);
    for (int level = FIRST_STORED_LEVEL; level <= top; level++) {
      for (int row = 0; row < tileCount(image.height(), level); row++) {
        if (level == FIRST_STORED_LEVEL) {
          storeFromImage(image, folder, row);
          progress.update(row + 1, tileCount(image.height(), level));
        } else {
          for (int column = 0; column < tileCount(image.width(), level); column++) {
            storeFromChildren(folder, level, column, row);
          }
        }
      }
    }
  }

  /** Stores one row of the first stored level's web tiles. */
  private static void storeFromImage(Raster image, Path folder, int row) {
    int factor = 1 << FIRST_STORED_LEVEL;
    int tileSpanPx = SIDE_PX * factor;
    int columns = tileCount(image.width(), FIRST_STORED_LEVEL);
    try (PointerScope scope = OpenCv.scope()) {
      Mat strip = blank(columns * SIDE_PX, SIDE_PX);
      for (int y = 0; y < tileSpanPx && row * tileSpanPx + y < image.height(); y += SIDE_PX) {
        for (int column = 0; column < columns; column++) {
          try (PointerScope piece = OpenCv.scope()) {
            shrink(
                    read(
                        image,
                        new Window(column * tileSpanPx, row * tileSpanPx + y, tileSpanPx, SIDE_PX)),
                    factor)
                .copyTo(
                    new Mat(
                        strip, new Rect(column * SIDE_PX, y / factor, SIDE_PX, SIDE_PX / factor)));
          }
        }
      }
      for (int column = 0; column < columns; column++) {
        write(
            tileFile(folder, FIRST_STORED_LEVEL, column, row),
            encodeJpeg(
                new Mat(strip, new Rect(column * SIDE_PX, 0, SIDE_PX, SIDE_PX)),
                /* isRgb= */ true));
      }
    }
  }

  /** Stores a web tile by halving the four web tiles that it covers in the level below. */
  private static void storeFromChildren(Path folder, int level, int column, int row) {
    try (PointerScope scope = OpenCv.scope()) {
      Mat children = blank(2 * SIDE_PX, 2 * SIDE_PX);
      for (int child = 0; child < 4; child++) {
        Path file = tileFile(folder, level - 1, 2 * column + child % 2, 2 * row + child / 2);
        if (Files.exists(file)) {
          byte[] bytes = InputFile.bytes(file, Integer.MAX_VALUE);
          OpenCv.decode(bytes, bytes.length, opencv_imgcodecs.IMREAD_COLOR)
              .copyTo(
                  new Mat(
                      children,
                      new Rect(child % 2 * SIDE_PX, child / 2 * SIDE_PX, SIDE_PX, SIDE_PX)));
        }
      }
      write(
          tileFile(folder, level, column, row),
          encodeJpeg(shrink(children, 2), /* isRgb= */ false));
    }
  }

  private static void write(Path file, byte[] bytes) {
    try {
      Files.write(file, bytes);
    } catch (IOException e) {
      throw new NadirException(file + ": cannot be written: " + InputFile.reason(e), e);
    }
  }

  private static Mat blank(int width, int height) {
    return new Mat(height, width, opencv_core.CV_8UC3, Scalar.all(BACKGROUND));
  }

  /** A window's RGB pixels, with the background where there is no data or no image. */
  private static Mat read(Raster image, Window window) {
    Mat pixels = blank(window.width(), window.height());
    Window inside = window.intersect(image.bounds());
    Validity validity = image.validity(inside);
    if (validity != Validity.NONE) {
      image.read(
          inside,
          new PixelBuffer(
              window.width(),
              window.height(),
              pixels.data().capacity(3L * window.area()).asByteBuffer()),
          0,
          0);
    }
    if (validity == Validity.PART) {
      byte[] noData = new byte[inside.area()];
      image.readNoData(inside, noData);
      blank(inside.width(), inside.height())
          .copyTo(
              new Mat(pixels, new Rect(0, 0, inside.width(), inside.height())),
              new Mat(
                  inside.height(), inside.width(), opencv_core.CV_8UC1, new BytePointer(noData)));
    }
    return pixels;
  }

  private static Mat shrink(Mat pixels, int factor) {
    Mat small = new Mat();
    opencv_imgproc.resize(
        pixels,
        small,
        new Size(pixels.cols() / factor, pixels.rows() / factor),
        0,
        0,
        opencv_imgproc.INTER_AREA);
    return small;
  }

  private static byte[] encodeJpeg(Mat pixels, boolean isRgb) {
    if (isRgb) {
      opencv_imgproc.cvtColor(pixels, pixels, opencv_imgproc.COLOR_RGB2BGR);
    }
    return OpenCv.encode(pixels, "jpg");
  }
}
