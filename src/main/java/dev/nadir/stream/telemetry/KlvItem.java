package dev.nadir.stream.telemetry;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The values that Nadir reads from key-length-value (KLV) telemetry, which two standards of the
 * Motion Imagery Standards Board (MISB) define.
 *
 * <p>ST 0601 names an item by a small tag, and stores it as an integer that spans a fixed range.
 * The older EG 0104 names it by a key of 16 bytes, and stores it as a float. Each constant gives,
 * in order: the tag, the integer's bytes, the two ends of its range, and the last 8 bytes of the
 * key in hexadecimal, if Nadir reads one.
 */
enum KlvItem {
  HEADING(5, 2, 0, 360, "0701100106000000"),
  PITCH(6, 2, -20, 20, "0701100105000000"),
  ROLL(7, 2, -50, 50, "0701100104000000"),
  LATITUDE(13, 4, -90, 90, "0701020102040200"),
  LONGITUDE(14, 4, -180, 180, "0701020102060200"),
  ALTITUDE(15, 2, -900, 19000, "0701020102020000"),
  HORIZONTAL_FOV(16, 2, 0, 180, "0420020101080000"),
  VERTICAL_FOV(17, 2, 0, 180, "04200201010a0100"),
  SENSOR_AZIMUTH(18, 4, 0, 360, ""),
  SENSOR_ELEVATION(19, 4, -180, 180, ""),
  SENSOR_ROLL(20, 4, 0, 360, ""),
  SLANT_RANGE(21, 4, 0, 5_000_000, ""),
  CENTRE_LATITUDE(23, 4, -90, 90, "0701020103020000"),
  CENTRE_LONGITUDE(24, 4, -180, 180, "0701020103040000"),
  CENTRE_ELEVATION(25, 2, -900, 19000, ""),
  OFFSET_LATITUDE_1(26, 2, -0.075, 0.075, ""),
  OFFSET_LONGITUDE_1(27, 2, -0.075, 0.075, ""),
  OFFSET_LATITUDE_2(28, 2, -0.075, 0.075, ""),
  OFFSET_LONGITUDE_2(29, 2, -0.075, 0.075, ""),
  OFFSET_LATITUDE_3(30, 2, -0.075, 0.075, ""),
  OFFSET_LONGITUDE_3(31, 2, -0.075, 0.075, ""),
  OFFSET_LATITUDE_4(32, 2, -0.075, 0.075, ""),
  OFFSET_LONGITUDE_4(33, 2, -0.075, 0.075, ""),
  ELLIPSOID_HEIGHT(75, 2, -900, 19000, ""),
  CENTRE_ELLIPSOID_HEIGHT(78, 2, -900, 19000, ""),
  CORNER_LATITUDE_1(82, 4, -90, 90, "0701020103070100"),
  CORNER_LONGITUDE_1(83, 4, -180, 180, "07010201030b0100"),
  CORNER_LATITUDE_2(84, 4, -90, 90, "0701020103080100"),
  CORNER_LONGITUDE_2(85, 4, -180, 180, "07010201030c0100"),
  CORNER_LATITUDE_3(86, 4, -90, 90, "0701020103090100"),
  CORNER_LONGITUDE_3(87, 4, -180, 180, "07010201030d0100"),
  CORNER_LATITUDE_4(88, 4, -90, 90, "07010201030a0100"),
  CORNER_LONGITUDE_4(89, 4, -180, 180, "07010201030e0100"),
  FULL_PITCH(90, 4, -90, 90, ""),
  FULL_ROLL(91, 4, -90, 90, ""),
  // These have any length.
  EXTENDED_ELLIPSOID_HEIGHT(104, 0, -900, 40_000, ""),
  HEIGHT_ABOVE_GROUND(113, 0, -900, 40_000, ""),
  LEAP_SECONDS(136, 0, 0, 0, "");

  private static final Map<Long, KlvItem> BY_TAG =
      Stream.of(values()).collect(Collectors.toMap(item -> (long) item.tag, item -> item));
  private static final Map<Long, KlvItem> BY_KEY =
      Stream.of(values())
          .filter(item -> item.key != 0)
          .collect(Collectors.toMap(item -> item.key, item -> item));

  private final int tag;
  private final int bytes;
  private final double min;
  private final double max;
  private final long key;

  KlvItem(int tag, int bytes, double min, double max, String key) {
    this.tag = tag;
    this.bytes = bytes;
    this.min = min;
    this.max = max;
    this.key = HexFormat.fromHexDigitsToLong(key);
  }

  static @Nullable KlvItem findByTag(long tag) {
    return BY_TAG.get(tag);
  }

  static @Nullable KlvItem findByKey(long lastEightBytes) {
    return BY_KEY.get(lastEightBytes);
  }

  /** The item whose tag is {@code count} higher. */
  KlvItem tagsLater(int count) {
    return requireNonNull(findByTag((long) tag + count));
  }

  /**
   * Adds this item, which must have a fixed length, to a local set. A value outside its range is
   * left out.
   */
  void encode(double value, ByteBuffer set) {
    if (value >= min && value <= max) {
      long steps = (1L << (8 * bytes)) - 1;
      long stored =
          Math.round(
              min == -max
                  ? value * (double) (steps - 1) / (max - min)
                  : (value - min) * (double) steps / (max - min));
      set.put((byte) tag)
          .put((byte) bytes)
          .put(ByteBuffer.allocate(Long.BYTES).putLong(0, stored).position(Long.BYTES - bytes));
    }
  }

  /**
   * A plain integer; or ST 1201's mapping, in which the bits but the first are a fraction of a
   * power of two that covers the range.
   */
  private double decodeAnyLength(ByteBuffer value) {
    int length = value.remaining();
    if (length < 1 || length > Long.BYTES || value.get(0) < 0) {
      return Double.NaN;
    }
    double stored =
        IntStream.range(0, length)
            .mapToDouble(i -> Math.scalb((double) (value.get(i) & 0xff), 8 * (length - 1 - i)))
            .sum();
    return min == max
        ? stored
        : min + Math.scalb(stored, Math.getExponent(max - min) + 1 - (8 * length - 1));
  }

  /**
   * Scales ST 0601's integer to the item's range. A range around 0 uses a signed integer, whose
   * lowest value means "unknown". That, or a wrong length, gives NaN.
   */
  double decode(ByteBuffer value) {
    if (bytes == 0) {
      return decodeAnyLength(value);
    }
    if (value.remaining() != bytes) {
      return Double.NaN;
    }
    long signed = bytes == 2 ? value.getShort(0) : value.getInt(0);
    long steps = (1L << (8 * bytes)) - 1;
    if (min == -max) {
      return signed < -(steps / 2) ? Double.NaN : signed * (max - min) / (double) (steps - 1);
    }
    return min + (signed & steps) * (max - min) / (double) steps;
  }
}
