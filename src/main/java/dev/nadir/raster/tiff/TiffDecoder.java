package dev.nadir.raster.tiff;

import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.SamplePlane;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Decodes the blocks of a {@link TiffImage} into samples. One thread uses it at a time. */
final class TiffDecoder implements BlockSource.Decoder {
  private final TiffImage image;
  private final BandLayout bands;
  private final int samplesPerRow;
  private final List<ChunkReader> readers = new ArrayList<>();
  private final List<byte[]> buffers = new ArrayList<>();
  private final List<SamplePlane> planes = new ArrayList<>();

  TiffDecoder(TiffImage image) {
    this.image = image;
    this.bands = image.bands();
    this.samplesPerRow = image.layout().blockWidth() * image.chunkBands;
    int sampleBytes = bands.type().bytes;
    for (int plane = 0; plane < image.planes(); plane++) {
      byte[] buffer = new byte[samplesPerRow * sampleBytes * image.layout().blockHeight()];
      buffers.add(buffer);
      readers.add(
          image.compression.isPicture()
              ? new PictureChunkReader(image, /* reduction= */ 1)
              : new StreamChunkReader(image));
      for (int band = 0; band < image.chunkBands; band++) {
        planes.add(new SamplePlane(buffer, band * sampleBytes, image.chunkBands * sampleBytes));
      }
    }
  }

  @Override
  public List<SamplePlane> decode(int block) {
    Window window = image.layout().window(block);
    for (int plane = 0; plane < image.planes(); plane++) {
      byte[] buffer = buffers.get(plane);
      // A piece of a huge strip may run into the next strip.
      for (int row = 0, rows; row < window.height(); row += rows) {
        int y = window.y() + row;
        int chunk = image.chunkAt(plane, window.x(), y);
        rows = Math.min(window.height() - row, image.chunkHeight - y % image.chunkHeight);
        int start = row * samplesPerRow * bands.type().bytes;
        if (image.length(chunk) == 0) {
          fillAbsent(buffer, start, rows * samplesPerRow, plane);
        } else {
          read(readers.get(plane), chunk, y, rows, buffer, start);
        }
      }
    }
    return planes;
  }

  private void read(ChunkReader reader, int chunk, int y, int rows, byte[] buffer, int start) {
    try {
      reader.read(chunk, y % image.chunkHeight, rows, buffer, start);
    } catch (IOException e) {
      throw image.undecodable(y, e);
    }
    if (bands.bits() != 8 * bands.type().bytes) {
      unpackBits(buffer, start, rows);
      return;
    }
    for (int row = 0; row < rows; row++) {
      int offset = start + row * image.rowBytes;
      if (image.predictor == TiffTags.PREDICTOR_FLOAT) {
        Predictors.undoFloat(buffer, offset, image.rowBytes, image.chunkBands, bands.type().bytes);
        continue;
      }
      if (image.file.order() == ByteOrder.BIG_ENDIAN) {
        Predictors.swapBytes(buffer, offset, image.rowBytes, bands.type().bytes);
      }
      if (image.predictor == TiffTags.PREDICTOR_HORIZONTAL) {
        Predictors.undoHorizontal(
            buffer, offset, image.rowBytes, image.chunkBands, bands.type().bytes);
      }
    }
  }

  /**
   * Widens samples of odd sizes, such as 12 bits, to whole bytes. It works in place, from the last
   * sample to the first, so that none is overwritten before it is read.
   */
  private void unpackBits(byte[] buffer, int start, int rows) {
    int bits = bands.bits();
    int sampleBytes = bands.type().bytes;
    for (int row = rows - 1; row >= 0; row--) {
      int packedRowStart = start + row * image.rowBytes;
      for (int sample = samplesPerRow - 1; sample >= 0; sample--) {
        long endBit = (sample + 1L) * bits;
        int value = 0;
        for (int offset = (int) ((endBit - bits) >> 3); offset <= (endBit - 1) >> 3; offset++) {
          value = value << 8 | (buffer[packedRowStart + offset] & 0xff);
        }
        value = value >> (int) (-endBit & 7) & ((1 << bits) - 1);
        for (int part = 0; part < sampleBytes; part++) {
          buffer[start + (row * samplesPerRow + sample) * sampleBytes + part] =
              (byte) (value >> (8 * part));
        }
      }
    }
  }

  /** Fills a chunk that a sparse file leaves out with the no-data value, or with zeros. */
  private void fillAbsent(byte[] buffer, int start, int samples, int plane) {
    int sampleBytes = bands.type().bytes;
    double value = bands.noData().isEmpty() ? 0 : bands.noData().get(plane);
    long stored =
        switch (bands.type()) {
          case FLOAT32 -> Float.floatToIntBits((float) value);
          case FLOAT64 -> Double.doubleToLongBits(value);
          default -> (long) value;
        };
    Arrays.fill(buffer, start, start + samples * sampleBytes, (byte) stored);
    for (int i = 0; sampleBytes > 1 && stored != 0 && i < samples * sampleBytes; i++) {
      buffer[start + i] = (byte) (stored >> (8 * (i % sampleBytes)));
    }
  }

  @Override
  public void close() {
    readers.forEach(ChunkReader::close);
  }
}
