package dev.nadir.raster;

import dev.nadir.BadInputException;
import java.nio.ByteBuffer;
import dev.nadir.files.InputFile;
import java.util.List;
import org.bytedeco.opencv.opencv_core.Mat;
import java.nio.file.Path;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgcodecs;
/** Reads a JPEG, upright as a viewer shows it. Its markers are checked here first, as the decoder fills a cut file with grey. */
final class JpegFile {
  private static final int END_OF_IMAGE = 0xd9;

  private JpegFile() {}

  static Raster read(Path file) {
    byte[] jpeg = InputFile.bytes(file, MemoryRaster.MAX_FILE_BYTES);
    checkMarkers(file, ByteBuffer.wrap(jpeg));
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded = OpenCv.decode(jpeg, jpeg.length, opencv_imgcodecs.IMREAD_COLOR);
      if (decoded.empty()) {
        throw new BadInputException(file, "is damaged: the JPEG cannot be decoded");
      }
      return new MemoryRaster(file, decoded, List.of());
    }
  }

  private static void checkMarkers(Path file, ByteBuffer jpeg) {
    int at = 2;
    while (at + 1 < jpeg.limit()) {
      int marker = jpeg.get(at) == -1 ? Byte.toUnsignedInt(jpeg.get(at + 1)) : 0;
      if (marker == END_OF_IMAGE) {
        return;
      }
      boolean hasLength = marker >= 0xc0 && marker != 0xff && (marker < 0xd0 || marker > 0xd8);
      if (!hasLength || at + 9 > jpeg.limit()) {
        at++;
        continue;
      }
      boolean startsFrame = marker <= 0xcf && marker != 0xc4 && marker != 0xc8 && marker != 0xcc;
      if (startsFrame) {
        MemoryRaster.requireFits(file, jpeg.getChar(at + 7), jpeg.getChar(at + 5));
      }
      at += 2 + jpeg.getChar(at + 2);
    }
    throw new BadInputException(file, "is truncated: the JPEG ends before its end marker");
  }
}
