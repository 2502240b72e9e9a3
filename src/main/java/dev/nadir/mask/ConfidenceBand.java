package dev.nadir.mask;

import com.fulcrumgenomics.jlibdeflate.LibdeflateCompressor;
import dev.nadir.files.OutputFile;
import dev.nadir.pixels.Validity;
import dev.nadir.raster.Raster;
import dev.nadir.raster.tiff.TiffDirectoryWriter;
import dev.nadir.raster.tiff.TiffTags;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * The band of a confidence file. A probability is passed in as a byte from 0 to 250, called its
 * level, and stored as a float. Having only 251 distinct values makes the file compress well.
 */
public final class ConfidenceBand implements CogBand {
  private static final int STEPS = 250;
  private static final int NO_DATA = -1;
  private static final int COMPRESSION_LEVEL = 1;

  private ConfidenceBand() {}

  /**
   * A writer that takes rows of levels, and writes a Cloud Optimized GeoTIFF on the grid of {@code
   * image}.
   */
  public static RowWriter writer(OutputFile file, Raster image) {
    return new CogWriter(file, image.grid(), new ConfidenceBand());
  }

  /** The level nearest to a probability. */
  public static byte toLevel(float probability) {
    return (byte) Math.max(0, Math.min(STEPS, (int) (probability * STEPS + 0.5f)));
  }

  /** The probability that a level, or a mean of levels, stands for. */
  public static double toProbability(double level) {
    return level / STEPS;
  }

  @Override
  public void addTags(TiffDirectoryWriter directory, boolean fullSize) {
    directory
        .shorts(TiffTags.BITS_PER_SAMPLE, Float.SIZE)
        .shorts(TiffTags.SAMPLE_FORMAT, TiffTags.FORMAT_FLOAT)
        .shorts(TiffTags.PHOTOMETRIC, TiffTags.BLACK_IS_ZERO)
        .ascii(TiffTags.GDAL_NO_DATA, String.valueOf(NO_DATA).getBytes(StandardCharsets.UTF_8));
  }

  @Override
  public void halve(
      byte[] rows, int upperStart, int lowerStart, int width, byte[] half, int halfStart) {
    for (int x = 0; x < width; x += 2) {
      int sum = 0;
      int count = 0;
      for (int corner = 0; corner < 4; corner++) {
        byte level =
            rows[(corner < 2 ? upperStart : lowerStart) + Math.min(x + corner % 2, width - 1)];
        if (level != Validity.NO_DATA) {
          sum += level & 0xff;
          count++;
        }
      }
      half[halfStart + x / 2] = count == 0 ? Validity.NO_DATA : (byte) ((sum + count / 2) / count);
    }
  }

  @Override
  public byte[] compress(byte[] tile) {
    ByteBuffer floats =
        ByteBuffer.allocate(tile.length * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    for (byte level : tile) {
      floats.putFloat(level == Validity.NO_DATA ? NO_DATA : (float) (level & 0xff) / STEPS);
    }
    try (LibdeflateCompressor compressor = new LibdeflateCompressor(COMPRESSION_LEVEL)) {
      byte[] stream = new byte[compressor.zlibCompressBound(floats.capacity())];
      int length =
          compressor.zlibCompress(floats.array(), 0, floats.capacity(), stream, 0, stream.length);
      return Arrays.copyOf(stream, length);
    }
  }
}
