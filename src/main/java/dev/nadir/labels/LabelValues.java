package dev.nadir.labels;

import dev.nadir.files.InputFile;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;

/**
 * The values in one label image.
 *
 * @param pixelsByValue how many pixels hold each 0xRRGGBB. An id or a palette's index is a grey: 2
 *     is 0x020202.
 * @param isLossy whether compression or smoothing has blurred its values
 */
record LabelValues(Map<Integer, Long> pixelsByValue, List<Integer> palette, boolean isLossy) {
  /** An image with this many more values than there are classes was not saved exactly. */
  private static final int MAX_SPARE_VALUES = 32;

  private static final int MAX_VALUES_COUNTED = 1 << 16;

  /** Counts the pixels that hold data. */
  static LabelValues read(Path file, int classCount) {
    Map<Integer, Long> counts = new HashMap<>();
    try (Raster raster = Raster.open(file, ReadOptions.VALUES)) {
      for (Window strip : LabelReader.strips(raster)) {
        forEachRun(
            RgbImage.read(raster, strip),
            (value, start, end) -> {
              if (counts.size() < MAX_VALUES_COUNTED || counts.containsKey(value)) {
                counts.merge(value, (long) end - start, Long::sum);
              }
            });
      }
      boolean isLossy =
          InputFile.extension(file).matches("jpe?g")
              || counts.size() > classCount + MAX_SPARE_VALUES;
      return new LabelValues(counts, raster.palette(), isLossy);
    }
  }

  /** Takes the value of some neighbouring pixels, the first of them, and the one after the last. */
  interface RunVisitor {
    void visit(int value, int start, int end);
  }

  /** Visits the pixels that hold data. Labels are mostly long runs of one value. */
  static void forEachRun(RgbImage picture, RunVisitor visitor) {
    byte[] noData = picture.noData();
    for (int start = 0, end; start < noData.length; start = end) {
      int value = picture.rgb(start);
      end = start + 1;
      while (end < noData.length && noData[end] == noData[start] && picture.rgb(end) == value) {
        end++;
      }
      if (noData[start] == 0) {
        visitor.visit(value, start, end);
      }
    }
  }

  /** The colour that a value is shown in. */
  static int colorOf(int value, List<Integer> palette) {
    return (value & 0xff) < palette.size() ? palette.get(value & 0xff) : value;
  }

  /** The largest difference between two colours in red, green or blue. */
  static int distance(int color, int other) {
    int largest = 0;
    for (int shift = 0; shift <= 16; shift += 8) {
      largest = Math.max(largest, Math.abs((color >> shift & 0xff) - (other >> shift & 0xff)));
    }
    return largest;
  }

  long pixelsWhere(IntPredicate valueTest) {
    return pixelsByValue.entrySet().stream()
        .filter(entry -> valueTest.test(entry.getKey()))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }
}
