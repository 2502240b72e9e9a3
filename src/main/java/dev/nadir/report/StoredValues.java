package dev.nadir.report;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.mask.ClassMask;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * The numbers in anyone's mask: bytes, wider integers, whole floats, or colours. Its creator closes
 * it.
 */
final class StoredValues implements AutoCloseable {
  /** Stands for a pixel that has no data. */
  static final int NONE = Integer.MIN_VALUE;

  private final Raster raster;

  StoredValues(Path file) {
    Raster asBytes = Raster.open(file, ReadOptions.VALUES);
    if (asBytes.bandUse().storedType() == SampleType.UINT8) {
      raster = asBytes;
    } else {
      asBytes.close();
      raster = Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(1)));
    }
  }

  Raster raster() {
    return raster;
  }

  /**
   * Whether a value stands for a colour, which is stored as its negative so that it is no grey's.
   */
  boolean isColor(int value) {
    return value < 0 && raster.format().type() == SampleType.UINT8;
  }

  /** Each pixel's value. A grey pixel gives its level. */
  int[] read(Window window) {
    SampleFormat format = raster.format();
    ByteBuffer samples =
        ByteBuffer.allocate(window.area() * format.pixelBytes()).order(ByteOrder.nativeOrder());
    raster.read(window, new PixelBuffer(window.width(), window.height(), format, samples), 0, 0);
    byte[] noData = new byte[window.area()];
    raster.readNoData(window, noData);
    int[] values = new int[window.area()];
    byte[] rgb = samples.array();
    for (int i = 0; i < values.length; i++) {
      if (noData[i] != 0) {
        values[i] = NONE;
      } else if (format.type() != SampleType.UINT8) {
        values[i] = whole(samples.getFloat(i * format.pixelBytes()));
      } else if (rgb[3 * i] == rgb[3 * i + 1] && rgb[3 * i] == rgb[3 * i + 2]) {
        values[i] = rgb[3 * i] & 0xff;
      } else {
        values[i] =
            -((rgb[3 * i] & 0xff) << 16 | (rgb[3 * i + 1] & 0xff) << 8 | (rgb[3 * i + 2] & 0xff));
      }
    }
    return values;
  }

  private int whole(float value) {
    if (value != (int) value) {
      throw notAMask("it holds fractions, such as " + value);
    }
    return (int) value;
  }

  /** The values that occur. */
  SortedSet<Integer> distinct() {
    SortedSet<Integer> found = new TreeSet<>();
    for (Window strip : ClassMask.stripsOf(raster)) {
      int last = NONE;
      for (int value : read(strip)) {
        if (value != last
            && value != NONE
            && found.add(value)
            && found.size() > LandClass.NO_DATA) {
          throw notAMask("it has over " + LandClass.NO_DATA + " different values");
        }
        last = value;
      }
    }
    return found;
  }

  private BadInputException notAMask(String cause) {
    return new BadInputException(
        raster.path(),
        "is not a mask of classes, as " + cause + "; 'nadir segment' makes one from an image");
  }

  @Override
  public void close() {
    raster.close();
  }
}
