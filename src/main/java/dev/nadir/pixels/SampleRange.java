package dev.nadir.pixels;

/**
 * A linear stretch to bytes: the sample value {@code min} becomes 0, and {@code max} becomes 255.
 */
public record SampleRange(double min, double max) {
  /** Leaves bytes as they are. */
  public static final SampleRange BYTE = new SampleRange(0, 255);

  /** A sample as a byte. Values outside the range are clipped, and NaN is 0. */
  public byte toByte(double value) {
    return (byte) Math.max(0, Math.min(255, Math.round((value - min) * 255 / (max - min))));
  }

  /** As it is typed, such as {@code 0,4095}. */
  public String describe() {
    return ((float) min + "," + (float) max).replaceAll("\\.0\\b", "");
  }
}
