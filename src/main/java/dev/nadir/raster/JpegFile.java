package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * Reads a JPEG, upright as a viewer shows it. Its markers are checked here first, as the decoder
 * fills a cut file with grey.
 */
final class JpegFile {
  static final int MAGIC = 0xffd8ff;

  private static final int END_OF_IMAGE = 0xd9;

  private JpegFile() {}

  static BlockSource decode(Path file, boolean turnUpright) {
    byte[] jpeg = InputFile.bytes(file, DecodedImage.MAX_FILE_BYTES);
    Window frame =
        frame(ByteBuffer.wrap(jpeg))
            .orElseThrow(
                () ->
                    new BadInputException(
                        file, "is truncated: the JPEG ends before its end marker"));
    DecodedImage.requireFits(file, frame.width(), frame.height());
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded =
          OpenCv.decode(
              jpeg,
              jpeg.length,
              opencv_imgcodecs.IMREAD_ANYCOLOR
                  | (turnUpright ? 0 : opencv_imgcodecs.IMREAD_IGNORE_ORIENTATION));
      if (decoded.empty()) {
        throw new BadInputException(file, "is damaged: the JPEG cannot be decoded");
      }
      return new DecodedImage(
          decoded,
          Bands.plain(decoded.channels(), SampleType.UINT8, 8)
              .withDeclaredNoData(GeoSidecars.noData(file)));
    }
  }

  /** The size that a JPEG declares; nothing when it ends before its end marker. */
  static Optional<Window> frame(ByteBuffer jpeg) {
    Window frame = new Window(0, 0, 0, 0);
    int at = 2;
    while (at + 1 < jpeg.limit()) {
      int marker = jpeg.get(at) == -1 ? Byte.toUnsignedInt(jpeg.get(at + 1)) : 0;
      if (marker == END_OF_IMAGE) {
        return Optional.of(frame);
      }
      boolean hasLength = marker >= 0xc0 && marker != 0xff && (marker < 0xd0 || marker > 0xd8);
      if (!hasLength || at + 9 > jpeg.limit()) {
        at++;
        continue;
      }
      boolean startsFrame = marker <= 0xcf && marker != 0xc4 && marker != 0xc8 && marker != 0xcc;
      if (startsFrame && frame.width() == 0) {
        frame = new Window(0, 0, jpeg.getChar(at + 7), jpeg.getChar(at + 5));
      }
      at += 2 + jpeg.getChar(at + 2);
    }
    return Optional.empty();
  }
}
