package dev.nadir.raster.tiff;

import dev.nadir.pixels.LittleEndian;
import java.util.Arrays;

/**
 * Undoes TIFF's predictors: the reversible changes, such as storing differences, that make a row of
 * samples compress better. Each method works in place on one row.
 */
final class Predictors {
  private Predictors() {}

  /** Makes big-endian samples little-endian. */
  static void swapBytes(byte[] row, int start, int length, int sampleBytes) {
    for (int sample = start; sampleBytes > 1 && sample < start + length; sample += sampleBytes) {
      for (int low = sample, high = sample + sampleBytes - 1; low < high; low++, high--) {
        byte swapped = row[low];
        row[low] = row[high];
        row[high] = swapped;
      }
    }
  }

  /** Predictor 2: each little-endian sample is stored as its difference from the pixel before. */
  static void undoHorizontal(byte[] row, int start, int length, int bands, int sampleBytes) {
    int end = start + length;
    int pixelBytes = bands * sampleBytes;
    if (sampleBytes == 1 && (bands == 3 || bands == 4)) {
      undoColors(row, start, end, bands);
    } else if (sampleBytes == 1) {
      for (int band = 0; band < bands; band++) {
        byte sum = 0;
        for (int offset = start + band; offset < end; offset += bands) {
          sum += row[offset];
          row[offset] = sum;
        }
      }
    } else {
      for (int offset = start + pixelBytes; offset < end; offset += sampleBytes) {
        switch (sampleBytes) {
          case 2 ->
              LittleEndian.SHORTS.set(
                  row,
                  offset,
                  (short)
                      ((short) LittleEndian.SHORTS.get(row, offset)
                          + (short) LittleEndian.SHORTS.get(row, offset - pixelBytes)));
          case 4 ->
              LittleEndian.INTS.set(
                  row,
                  offset,
                  (int) LittleEndian.INTS.get(row, offset)
                      + (int) LittleEndian.INTS.get(row, offset - pixelBytes));
          default ->
              LittleEndian.LONGS.set(
                  row,
                  offset,
                  (long) LittleEndian.LONGS.get(row, offset)
                      + (long) LittleEndian.LONGS.get(row, offset - pixelBytes));
        }
      }
    }
  }

  /** The case of RGB or RGBA bytes, eight bytes at a time. */
  private static void undoColors(byte[] row, int start, int end, int bands) {
    int pixelBits = bands * Byte.SIZE;
    long previous = 0;
    int offset = start;
    for (; offset <= end - Long.BYTES; offset += Long.BYTES) {
      // Each byte gets the differences of its band that lie before it among these eight.
      long differences = (long) LittleEndian.LONGS.get(row, offset);
      long sums = addEachByte(differences, differences << pixelBits);
      // Then it gets its band's last value before them, which is in the previous long's top bytes.
      long lastValues = previous >>> (Long.SIZE - pixelBits);
      long repeated = lastValues | lastValues << pixelBits;
      if (bands == 3) {
        // Eight bytes reach into a third pixel.
        sums = addEachByte(sums, differences << 48);
        repeated |= lastValues << 48;
      }
      previous = addEachByte(sums, repeated);
      LittleEndian.LONGS.set(row, offset, previous);
    }
    for (offset = Math.max(offset, start + bands); offset < end; offset++) {
      row[offset] += row[offset - bands];
    }
  }

  /**
   * Adds eight pairs of bytes. Their top bits are added apart, so that no sum carries into the
   * next.
   */
  private static long addEachByte(long a, long b) {
    long topBits = 0x8080_8080_8080_8080L;
    return ((a & ~topBits) + (b & ~topBits)) ^ ((a ^ b) & topBits);
  }

  /**
   * Predictor 3: the samples' bytes are grouped by significance, highest first, and then
   * differenced.
   */
  static void undoFloat(byte[] row, int start, int length, int bands, int sampleBytes) {
    undoHorizontal(row, start, length, bands, 1);
    byte[] grouped = Arrays.copyOfRange(row, start, start + length);
    int samples = length / sampleBytes;
    for (int part = 0; part < sampleBytes; part++) {
      for (int sample = 0; sample < samples; sample++) {
        row[start + sample * sampleBytes + sampleBytes - 1 - part] =
            grouped[part * samples + sample];
      }
    }
  }
}
