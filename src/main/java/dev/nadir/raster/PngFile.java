package dev.nadir.raster;

import java.util.ArrayList;
import java.util.Arrays;
import dev.nadir.BadInputException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import dev.nadir.files.InputFile;
import java.util.List;
import org.bytedeco.opencv.opencv_core.Mat;
import java.nio.file.Path;
import org.bytedeco.javacpp.PointerScope;
import java.nio.charset.StandardCharsets;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
/** Reads a PNG. Its chunks are checked here first, as the decoder would only print its complaints. */
final class PngFile {
  private static final int SIGNATURE_BYTES = 8;
  private static final int CHUNK_OVERHEAD = 12;
  private static final int INDEXED = 3;

  private PngFile() {}

  static Raster read(Path file, Reading reading) {
    ByteBuffer png = ByteBuffer.wrap(InputFile.bytes(file, MemoryRaster.MAX_FILE_BYTES));
    List<Integer> palette = new ArrayList<>();
    int depth = 0;
    int colorType = 0;
    String type = "";
    for (int at = SIGNATURE_BYTES; !type.equals("IEND"); at += CHUNK_OVERHEAD + png.getInt(at)) {
      int room = png.limit() - at - CHUNK_OVERHEAD;
      if (room < 0 || Integer.toUnsignedLong(png.getInt(at)) > room) {
        throw new BadInputException(file, "is truncated: the PNG ends before its last chunk");
      }
      int length = png.getInt(at);
      int data = at + 8;
      type = new String(png.array(), at + 4, 4, StandardCharsets.US_ASCII);
      if (Character.isUpperCase(type.charAt(0)) && checksum(png, at) != png.getInt(data + length)) {
        throw new BadInputException(file, "is damaged: a PNG chunk fails its checksum");
      }
      if (type.equals("IHDR") && length == 13) {
        MemoryRaster.requireFits(file, png.getInt(data), png.getInt(data + 4));
        depth = png.get(data + 8);
        colorType = png.get(data + 9);
      } else if (type.equals("PLTE") && colorType == INDEXED && reading == Reading.VALUES) {
        // The decoder always applies the palette, so it gets one that maps each index to itself.
        for (int index = 0; index < length / 3; index++) {
          int entry = data + 3 * index;
          palette.add(png.getInt(entry) >>> 8);
          Arrays.fill(png.array(), entry, entry + 3, (byte) index);
        }
        png.putInt(data + length, checksum(png, at));
      }
    }
    if (depth == 16 && reading == Reading.COLORS) {
      throw new BadInputException(file, "has 16-bit samples, and Nadir reads 8-bit images; " + GdalAdvice.convert(file, "-ot Byte -scale"));
    }
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded = OpenCv.decode(png.array(), png.limit(), opencv_imgcodecs.IMREAD_UNCHANGED);
      if (decoded.empty()) {
        throw new BadInputException(file, "is damaged: the PNG cannot be decoded");
      }
      if (reading == Reading.VALUES && (colorType == 0 || depth == 16)) {
        // The decoder stretches grey of fewer than 8 bits to 255, and labels need the stored values.
        double scale = depth < 8 ? ((1 << depth) - 1) / 255.0 : colorType == 0 ? 1 : 1 / 257.0;
        decoded.convertTo(decoded, opencv_core.CV_8U, scale, 0);
      }
      return new MemoryRaster(file, decoded, List.copyOf(palette));
    }
  }

  /** The checksum of the chunk that starts at {@code at}. */
  static int checksum(ByteBuffer png, int at) {
    CRC32 crc = new CRC32();
    crc.update(png.array(), at + 4, png.getInt(at) + 4);
    return (int) crc.getValue();
  }
}
