package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.vector.drawn.Drawing;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Opens label files: polygons in GeoJSON or a GeoPackage, or images that hold class ids or class
 * colours. A value that belongs to no class means "unlabelled". One thread uses it.
 *
 * <p>In a palette image, either the indices or the colours may be the labels, and a file with
 * nothing labelled does not show which. So the choice is made once for a set of files: they hold
 * colours if any of them has a class's label colour.
 */
public final class LabelReader {

  /**
   * The RGB of the grey level 1. An image of ids reads as multiples of this value: id 2 as
   * 0x020202.
   */
  private static final int GREY = 0x010101;

  private static final int STRIP_PIXELS = 1 << 22;
  private static final int MAX_UNKNOWN_VALUES = 4096;

  /** A value that belongs to no class, with the first file that has it. */
  public record UnknownValue(String value, Path file, long pixels) {}

  private final ClassList classes;

  /** The label colour of each class; empty if the files hold ids. */
  private final List<Integer> colors;

  /**
   * Whether each channel is rounded to 0 or 255. The ISPRS benchmark's label colours have only
   * those two values, but in two of its files the colours are slightly off.
   */
  private final boolean snapsToPureColors;

  private final Map<Integer, UnknownValue> unknownValues = new HashMap<>();

  private LabelReader(ClassList classes, List<Integer> colors) {
    this.classes = classes;
    this.colors = colors;
    snapsToPureColors = colors.equals(IsprsBenchmark.CLASSES.labelColors());
  }

  /** Looks through {@code files} to decide whether they hold ids or colours. */
  public static LabelReader forFiles(List<Path> files, ClassList classes) {
    // Some colours prove nothing: black is also id 0, and white is also the no-data id.
    int[] distinctiveColors =
        classes.labelColors().stream()
            .mapToInt(Integer::intValue)
            .filter(color -> color % GREY != 0 || color / GREY >= classes.size())
            .filter(color -> color != 0xffffff || classes.size() == 2)
            .sorted()
            .toArray();
    boolean holdsColors =
        distinctiveColors.length > 0
            && files.stream()
                .anyMatch(
                    file -> !Drawing.isDrawing(file) && containsAnyColor(file, distinctiveColors));
    return new LabelReader(classes, holdsColors ? classes.labelColors() : List.of());
  }

  private static boolean containsAnyColor(Path file, int[] sortedColors) {
    try (Raster raster = Raster.open(file, ReadOptions.VALUES)) {
      for (Window strip : strips(raster)) {
        RgbImage picture = RgbImage.read(raster, strip);
        byte[] noData = picture.noData();
        for (int pixel = 0; pixel < noData.length; pixel++) {
          if (noData[pixel] == 0 && Arrays.binarySearch(sortedColors, color(picture, pixel)) >= 0) {
            return true;
          }
        }
      }
      return false;
    }
  }

  /** A raster's rows, in windows that fit in memory. */
  public static List<Window> strips(Raster raster) {
    int rows = Math.max(1, STRIP_PIXELS / raster.width());
    return IntStream.iterate(0, y -> y < raster.height(), y -> y + rows)
        .mapToObj(y -> new Window(0, y, raster.width(), rows).intersect(raster.bounds()))
        .toList();
  }

  /**
   * Opens one of the files, and refuses it if it does not line up with {@code image} pixel for
   * pixel.
   */
  public Labels open(Path file, Raster image) {
    if (Drawing.isDrawing(file)) {
      return new PolygonLabels(file, image, classes);
    }
    Raster raster = Raster.open(file, ReadOptions.VALUES);
    if (!raster.bounds().equals(image.bounds())) {
      raster.close();
      throw new BadInputException(
          file,
          "has "
              + raster.width()
              + " x "
              + raster.height()
              + " pixels, but "
              + image.path()
              + " has "
              + image.width()
              + " x "
              + image.height());
    }
    return new Labels() {
      @Override
      public byte[] read(Window window) {
        return toClassIds(RgbImage.read(raster, window));
      }

      @Override
      public void close() {
        raster.close();
      }
    };
  }

  /** The values read so far that belong to no class, the most frequent first. */
  public List<UnknownValue> unknownValues() {
    return unknownValues.values().stream()
        .sorted(Comparator.comparingLong(UnknownValue::pixels).reversed())
        .toList();
  }

  /** Converts runs of equal pixels at once, as labels are mostly long runs. */
  private byte[] toClassIds(RgbImage picture) {
    byte[] ids = picture.noData();
    for (int start = 0, end; start < ids.length; start = end) {
      int value = labelValue(picture, start);
      end = start + 1;
      while (end < ids.length && ids[end] == ids[start] && labelValue(picture, end) == value) {
        end++;
      }
      if (ids[start] == 0) {
        int id = colors.isEmpty() ? idOfGrey(picture.path(), value) : colors.indexOf(value);
        Arrays.fill(ids, start, end, (byte) id);
        if (id < 0
            && (unknownValues.size() < MAX_UNKNOWN_VALUES || unknownValues.containsKey(value))) {
          unknownValues.merge(
              value,
              new UnknownValue(
                  colors.isEmpty() ? "id " + value / GREY : "colour " + ClassList.hexColor(value),
                  picture.path(),
                  end - start),
              (old, more) -> new UnknownValue(old.value, old.file, old.pixels + more.pixels));
        }
      }
    }
    return ids;
  }

  private int labelValue(RgbImage picture, int pixel) {
    if (colors.isEmpty()) {
      return picture.rgb(pixel);
    }
    int color = color(picture, pixel);
    return snapsToPureColors ? (color >> 7 & GREY) * 0xff : color;
  }

  /** The class id that a grey stands for, or -1 if there is no such class. */
  private int idOfGrey(Path file, int rgb) {
    if (rgb % GREY != 0) {
      throw new BadInputException(
          file,
          Message.of(
              "has the colour " + ClassList.hexColor(rgb),
              ", and no label shows the colour of any class; give the right colours with ",
              Setting.CLASSES.to("FILE")));
    }
    return rgb / GREY < classes.size() || rgb / GREY == LandClass.NO_DATA ? rgb / GREY : -1;
  }

  private static int color(RgbImage picture, int pixel) {
    int rgb = picture.rgb(pixel);
    return (rgb & 0xff) < picture.palette().size() ? picture.palette().get(rgb & 0xff) : rgb;
  }
}
