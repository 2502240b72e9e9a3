package dev.nadir.mask.deflate;

import dev.nadir.pixels.LittleEndian;
import java.util.Arrays;

/** Collects bits into bytes, the lowest bit first. One thread uses it at a time. */
final class BitWriter {
  private byte[] bytes = new byte[1 << 12];
  private int length;
  private long pendingBits;
  private int pendingCount;

  /** Adds a value of {@code count} bits, which is at most 32. */
  void write(int value, int count) {
    pendingBits |= Integer.toUnsignedLong(value) << pendingCount;
    pendingCount += count;
    if (pendingCount >= Integer.SIZE) {
      if (length + 2 * Integer.BYTES > bytes.length) {
        bytes = Arrays.copyOf(bytes, 2 * bytes.length);
      }
      LittleEndian.INTS.set(bytes, length, (int) pendingBits);
      length += Integer.BYTES;
      pendingBits >>>= Integer.SIZE;
      pendingCount -= Integer.SIZE;
    }
  }

  /** Adds zeros up to the end of a byte. */
  void fillByte() {
    write(0, -pendingCount & (Byte.SIZE - 1));
  }

  /** Returns all that was written, which must be whole bytes, and starts anew. */
  byte[] take() {
    LittleEndian.INTS.set(bytes, length, (int) pendingBits);
    byte[] written = Arrays.copyOf(bytes, length + pendingCount / Byte.SIZE);
    length = 0;
    pendingBits = 0;
    pendingCount = 0;
    return written;
  }
}
