package dev.nadir.raster.tiff;

import dev.nadir.raster.block.RasterLimits;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * The tags of one image in a TIFF: an "image file directory". A tag's values are read from the file
 * on demand, and an absent tag has no values. Thread-safe.
 */
public final class TiffDirectory {
  // The codes of the values' types.
  static final int ASCII = 2;
  static final int SHORT = 3;
  static final int LONG = 4;
  static final int DOUBLE = 12;
  static final int LONG8 = 16;

  private static final int FLOAT = 11;
  private static final int[] BYTES_BY_TYPE = {
    0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8
  };
  private static final int MAX_ENTRIES = 4096;

  /** One tag. Its {@code field} holds the values if they fit, and else their offset in the file. */
  private record Entry(int type, long count, ByteBuffer field) {}

  private final TiffFile file;
  private final Map<Integer, Entry> entries = new HashMap<>();
  private final long offset;
  private final long next;

  TiffDirectory(TiffFile file, long offset) {
    this.file = file;
    this.offset = offset;
    int countBytes = file.isBigTiff() ? Long.BYTES : Short.BYTES;
    ByteBuffer head = file.read(offset, countBytes);
    long count = file.isBigTiff() ? head.getLong() : head.getChar();
    if (count < 0 || count > MAX_ENTRIES) {
      throw file.damaged("a directory claims " + count + " tags");
    }
    int offsetBytes = file.offsetBytes();
    ByteBuffer body =
        file.read(offset + countBytes, (int) count * (4 + 2 * offsetBytes) + offsetBytes);
    for (int i = 0; i < count; i++) {
      int tag = body.getChar();
      int type = body.getChar();
      Entry entry = new Entry(type, file.offset(body), body.slice(body.position(), offsetBytes));
      body.position(body.position() + offsetBytes);
      if (type < BYTES_BY_TYPE.length && BYTES_BY_TYPE[type] > 0) {
        entries.putIfAbsent(tag, entry);
      }
    }
    next = file.offset(body);
  }

  /** Where the next directory is, or 0. */
  long next() {
    return next;
  }

  /** Where it starts in the file. */
  public long offset() {
    return offset;
  }

  /** The pixels of its image; 0 if that is a no-data mask. */
  long picturePixels() {
    boolean isNoDataMask = (integer(TiffTags.SUBFILE_TYPE, 0) & TiffTags.SUBFILE_NO_DATA_MASK) != 0;
    return isNoDataMask ? 0 : (long) integer(TiffTags.WIDTH, 0) * integer(TiffTags.HEIGHT, 0);
  }

  boolean has(int tag) {
    return entries.containsKey(tag);
  }

  /** A tag's first value. One too large for an int is given as the largest int. */
  public int integer(int tag, int fallback) {
    long[] values = integers(tag);
    if (values.length == 0) {
      return fallback;
    }
    return values[0] < 0 ? Integer.MAX_VALUE : (int) Math.min(values[0], Integer.MAX_VALUE);
  }

  /** A tag's values as unsigned numbers. For a floating-point type these are the raw bits. */
  long[] integers(int tag) {
    Entry entry = entries.get(tag);
    if (entry == null) {
      return new long[0];
    }
    ByteBuffer data = data(tag, entry);
    long[] values = new long[(int) entry.count()];
    for (int i = 0; i < values.length; i++) {
      values[i] =
          switch (BYTES_BY_TYPE[entry.type()]) {
            case 1 -> Byte.toUnsignedLong(data.get());
            case 2 -> data.getChar();
            case 4 -> Integer.toUnsignedLong(data.getInt());
            default -> data.getLong();
          };
    }
    return values;
  }

  double[] doubles(int tag) {
    int type = entries.containsKey(tag) ? entries.get(tag).type() : 0;
    return Arrays.stream(integers(tag))
        .mapToDouble(
            bits ->
                switch (type) {
                  case DOUBLE -> Double.longBitsToDouble(bits);
                  case FLOAT -> Float.intBitsToFloat((int) bits);
                  default -> (double) bits;
                })
        .toArray();
  }

  byte[] bytes(int tag) {
    Entry entry = entries.get(tag);
    ByteBuffer data = entry == null ? ByteBuffer.allocate(0) : data(tag, entry);
    byte[] bytes = new byte[data.remaining()];
    data.get(bytes);
    return bytes;
  }

  public String text(int tag) {
    return new String(bytes(tag), StandardCharsets.UTF_8).replace("\0", "");
  }

  private ByteBuffer data(int tag, Entry entry) {
    if (entry.count() < 0 || entry.count() > RasterLimits.MAX_BLOCKS) {
      throw file.damaged(
          "tag "
              + tag
              + " claims "
              + entry.count()
              + " values; the limit is "
              + RasterLimits.MAX_BLOCKS);
    }
    int length = (int) entry.count() * BYTES_BY_TYPE[entry.type()];
    ByteBuffer field = entry.field().duplicate().order(file.order());
    return length <= field.limit() ? field.limit(length) : file.read(file.offset(field), length);
  }
}
