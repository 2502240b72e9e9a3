package dev.nadir.raster.block;

import dev.nadir.pixels.LittleEndian;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Converts samples to 32-bit floats, as {@link ReadOptions.Mode#FLOATS} describes. Immutable. */
final class FloatConverter implements PixelConverter {
  private final BandLayout bands;
  private final List<Integer> chosenBands;
  private final SampleFormat format;
  private final @Nullable SampleRange range;

  /** With a {@code range}, samples are stretched as they are for bytes. */
  FloatConverter(BandLayout bands, List<Integer> chosenBands, @Nullable SampleRange range) {
    this.range = range;
    this.bands = bands;
    this.chosenBands = chosenBands;
    this.format = new SampleFormat(chosenBands.size(), SampleType.FLOAT32);
  }

  @Override
  public SampleFormat format() {
    return format;
  }

  @Override
  public void convert(List<SamplePlane> planes, int pixelCount, byte[] target) {
    SampleType storedType = bands.type();
    int pixelBytes = format.pixelBytes();
    for (int channel = 0; channel < chosenBands.size(); channel++) {
      SamplePlane plane = planes.get(chosenBands.get(channel));
      int from = plane.first();
      int to = channel * Float.BYTES;
      for (int i = 0; i < pixelCount; i++, from += plane.step(), to += pixelBytes) {
        double stored = storedType.get(plane.data(), from);
        float sample = range == null ? (float) stored : range.toByte(stored) & 0xff;
        LittleEndian.INTS.set(
            target, to, Float.isFinite(sample) ? Float.floatToRawIntBits(sample) : 0);
      }
    }
  }

  @Override
  public void clearNoData(byte[] noData, int pixelCount, byte[] target) {
    int pixelBytes = format.pixelBytes();
    for (int i = 0; i < pixelCount; i++) {
      if (noData[i] != 0) {
        Arrays.fill(target, i * pixelBytes, (i + 1) * pixelBytes, (byte) 0);
      }
    }
  }
}
