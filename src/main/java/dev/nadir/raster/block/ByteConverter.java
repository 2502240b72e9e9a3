package dev.nadir.raster.block;

import dev.nadir.pixels.LittleEndian;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.util.Arrays;
import java.util.List;

/** Converts samples to bytes, through the image's palette or a linear stretch. Immutable. */
final class ByteConverter implements PixelConverter {
  /** Samples of up to this size are converted through a look-up table. */
  private static final int MAX_LOOKUP_SAMPLE_BYTES = 2;

  private final BandLayout bands;
  private final List<Integer> chosenBands;
  private final SampleRange range;

  /** Whether the first three bands are already the wanted bytes. */
  private final boolean isIdentity;

  /** For each channel: the byte that each stored value becomes. */
  private final byte[][] lookupTables;

  ByteConverter(
      BandLayout bands, List<Integer> chosenBands, ReadOptions options, SampleRange range) {
    this.bands = bands;
    this.range = range;
    this.chosenBands = chosenBands;
    this.lookupTables = new byte[chosenBands.size()][];
    boolean usesPalette =
        !bands.palette().isEmpty() && !options.rawValues() && chosenBands.size() <= 3;
    boolean inverted = bands.inverted() && !options.rawValues();
    this.isIdentity =
        bands.type() == SampleType.UINT8
            && range.equals(SampleRange.BYTE)
            && !usesPalette
            && !inverted
            && chosenBands.equals(List.of(0, 1, 2));
    if (bands.type().bytes <= MAX_LOOKUP_SAMPLE_BYTES) {
      int valueCount = 1 << (Byte.SIZE * bands.type().bytes);
      if (usesPalette) {
        Arrays.setAll(lookupTables, channel -> paletteTable(valueCount, channel));
      } else {
        Arrays.fill(lookupTables, stretchTable(valueCount, inverted));
      }
    }
  }

  private byte[] paletteTable(int valueCount, int channel) {
    byte[] table = new byte[valueCount];
    for (int index = 0; index < Math.min(valueCount, bands.palette().size()); index++) {
      // A colour is 0xRRGGBB, so channel 0 (red) is the highest of its three bytes.
      table[index] = (byte) (bands.palette().get(index) >> (16 - 8 * channel));
    }
    return table;
  }

  private byte[] stretchTable(int valueCount, boolean inverted) {
    byte[] table = new byte[valueCount];
    for (int bits = 0; bits < valueCount; bits++) {
      byte scaled = range.toByte(bands.type().get(new byte[] {(byte) bits, (byte) (bits >> 8)}, 0));
      table[bits] = inverted ? (byte) ~scaled : scaled;
    }
    return table;
  }

  @Override
  public SampleFormat format() {
    return new SampleFormat(chosenBands.size(), SampleType.UINT8);
  }

  @Override
  public void convert(List<SamplePlane> planes, int pixelCount, byte[] target) {
    SamplePlane red = planes.get(chosenBands.get(0));
    boolean startsWithRgb = isIdentity && planes.get(2).first() == red.first() + 2;
    if (startsWithRgb && red.step() == 3) {
      System.arraycopy(red.data(), red.first(), target, 0, 3 * pixelCount);
    } else if (startsWithRgb && red.step() == 4) {
      dropFourthBand(red.data(), red.first(), pixelCount, target);
    } else {
      for (int channel = 0; channel < chosenBands.size(); channel++) {
        convertChannel(planes.get(chosenBands.get(channel)), pixelCount, target, channel);
      }
    }
  }

  /** The case of RGBA bytes, which most orthophotos from drones have. */
  private static void dropFourthBand(byte[] data, int first, int pixelCount, byte[] target) {
    int pixel = 0;
    // Two pixels are moved at once. That writes two spare bytes, which the next pixel replaces.
    for (; pixel < pixelCount - 2; pixel += 2) {
      long two = (long) LittleEndian.LONGS.get(data, first + 4 * pixel);
      LittleEndian.LONGS.set(target, 3 * pixel, (two & 0xff_ffff) | two >>> 32 << 24);
    }
    for (; pixel < pixelCount; pixel++) {
      System.arraycopy(data, first + 4 * pixel, target, 3 * pixel, 3);
    }
  }

  private void convertChannel(SamplePlane plane, int pixelCount, byte[] target, int channel) {
    byte[] data = plane.data();
    byte[] table = lookupTables[channel];
    int channels = chosenBands.size();
    int step = plane.step();
    int offset = plane.first();
    switch (bands.type().bytes) {
      case Byte.BYTES -> {
        for (int i = 0; i < pixelCount; i++, offset += step) {
          target[channels * i + channel] = table[data[offset] & 0xff];
        }
      }
      case Short.BYTES -> {
        for (int i = 0; i < pixelCount; i++, offset += step) {
          target[channels * i + channel] =
              table[(short) LittleEndian.SHORTS.get(data, offset) & 0xffff];
        }
      }
      default -> {
        for (int i = 0; i < pixelCount; i++, offset += step) {
          target[channels * i + channel] = range.toByte(bands.type().get(data, offset));
        }
      }
    }
  }
}
