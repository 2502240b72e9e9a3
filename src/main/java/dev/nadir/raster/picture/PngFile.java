package dev.nadir.raster.picture;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.SampleType;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.gdal.GeoSidecars;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * Reads a PNG with OpenCV. The file's chunks (its length-prefixed sections) are checked here first,
 * because the decoder only prints what is wrong with them.
 */
public final class PngFile {
  /** The first four bytes of every PNG. */
  public static final int MAGIC = 0x89504e47;

  /** The header's colour type for an image with a palette. */
  public static final int INDEXED = 3;

  /** Where in the file its header gives the bits of a sample. */
  public static final int BIT_DEPTH_OFFSET = 24;

  private static final int SIGNATURE_BYTES = 8;

  /** A chunk has a length, a type and a checksum of four bytes each, besides its data. */
  public static final int CHUNK_OVERHEAD_BYTES = 12;

  // A chunk holds, in this order: the length of its data, its type, its data and its checksum.
  private static final int CHUNK_TYPE_OFFSET = 4;
  private static final int CHUNK_TYPE_BYTES = 4;
  private static final int CHUNK_DATA_OFFSET = 8;

  /** Indexed by the header's colour type. A type that PNG does not define has 0 bands. */
  private static final int[] BANDS_BY_COLOR_TYPE = {1, 0, 3, 1, 2, 0, 4};

  private final Path file;
  private final ByteBuffer png;

  /** The file with only the chunks that the pixels depend on, for the decoder. */
  private final ByteArrayOutputStream criticalChunks = new ByteArrayOutputStream();

  private final List<Integer> palette = new ArrayList<>();
  private final Set<Integer> transparent = new HashSet<>();
  private final List<Double> noData = new ArrayList<>();
  private int bitDepth;
  private int colorType;
  private int bands;

  private PngFile(Path file) {
    this.file = file;
    this.png = ByteBuffer.wrap(InputFile.bytes(file, DecodedImage.MAX_FILE_BYTES));
  }

  /** Decodes a whole file. The caller closes the result. */
  public static BlockSource decode(Path file) {
    PngFile reader = new PngFile(file);
    reader.readChunks();
    return reader.decodePixels();
  }

  private void readChunks() {
    criticalChunks.write(png.array(), 0, Math.min(SIGNATURE_BYTES, png.limit()));
    String type = "";
    for (int offset = SIGNATURE_BYTES;
        !type.equals("IEND");
        offset += CHUNK_OVERHEAD_BYTES + png.getInt(offset)) {
      int bytesLeft = png.limit() - offset - CHUNK_OVERHEAD_BYTES;
      if (bytesLeft < 0 || Integer.toUnsignedLong(png.getInt(offset)) > bytesLeft) {
        throw new BadInputException(file, "is truncated: the PNG ends before its last chunk");
      }
      int length = png.getInt(offset);
      type =
          new String(
              png.array(), offset + CHUNK_TYPE_OFFSET, CHUNK_TYPE_BYTES, StandardCharsets.US_ASCII);
      boolean critical = Character.isUpperCase(type.charAt(0));
      if (critical && checksum(png, offset) != png.getInt(offset + CHUNK_DATA_OFFSET + length)) {
        throw new BadInputException(file, "is damaged: a PNG chunk fails its checksum");
      }
      readChunk(type, png.slice(offset + CHUNK_DATA_OFFSET, length));
      // Other chunks are left out. The decoder would warn about harmless colour profiles, and
      // would apply transparency itself.
      if (critical) {
        png.putInt(offset + CHUNK_DATA_OFFSET + length, checksum(png, offset));
        criticalChunks.write(png.array(), offset, CHUNK_OVERHEAD_BYTES + length);
      }
    }
  }

  private void readChunk(String type, ByteBuffer data) {
    if (type.equals("IHDR") && data.limit() == 13) {
      // The header starts with the width and the height (4 bytes each), the depth and the type.
      DecodedImage.requireFits(
          file, Integer.toUnsignedLong(data.getInt(0)), Integer.toUnsignedLong(data.getInt(4)));
      bitDepth = data.get(8);
      colorType = data.get(9) & 0xff;
      bands = colorType < BANDS_BY_COLOR_TYPE.length ? BANDS_BY_COLOR_TYPE[colorType] : 0;
    } else if (type.equals("PLTE") && colorType == INDEXED) {
      // The decoder always applies the palette, so it gets one that maps each index to itself.
      for (int index = 0; index < data.limit() / 3; index++) {
        palette.add(data.getChar(3 * index) << 8 | (data.get(3 * index + 2) & 0xff));
        data.put(3 * index, new byte[] {(byte) index, (byte) index, (byte) index});
      }
    } else if (type.equals("tRNS") && colorType == INDEXED) {
      IntStream.range(0, Math.min(256, data.limit()))
          .filter(index -> data.get(index) == 0)
          .forEach(transparent::add);
    } else if (type.equals("tRNS") && data.limit() == 2 * bands && noData.isEmpty()) {
      IntStream.range(0, bands).forEach(band -> noData.add((double) data.getChar(2 * band)));
    }
  }

  private BlockSource decodePixels() {
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded =
          bands == 0
              ? new Mat()
              : OpenCv.decode(
                  criticalChunks.toByteArray(),
                  criticalChunks.size(),
                  opencv_imgcodecs.IMREAD_UNCHANGED);
      if (decoded.empty()) {
        throw new BadInputException(file, "is damaged: the PNG cannot be decoded");
      }
      if (colorType == 0 && bitDepth < 8) {
        // The decoder stretches such grey to 255, and labels need the stored values.
        decoded.convertTo(decoded, opencv_core.CV_8U, ((1 << bitDepth) - 1) / 255.0, 0);
      }
      BandLayout layout =
          BandLayout.standard(
                  bands, bitDepth == 16 ? SampleType.UINT16 : SampleType.UINT8, bitDepth)
              .withPalette(palette, transparent);
      return new DecodedImage(
          decoded,
          (noData.isEmpty() ? layout : layout.withNoData(noData))
              .withDeclaredNoData(GeoSidecars.readNoData(file)));
    }
  }

  /** The checksum of the chunk that starts at {@code offset}. */
  public static int checksum(ByteBuffer png, int offset) {
    CRC32 crc = new CRC32();
    crc.update(png.array(), offset + CHUNK_TYPE_OFFSET, png.getInt(offset) + CHUNK_TYPE_BYTES);
    return (int) crc.getValue();
  }
}
