package dev.nadir.raster.picture;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.gdal.GeoSidecars;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.zip.InflaterInputStream;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.MatVector;

/**
 * Reads a JPEG with OpenCV. The file's markers (the two-byte codes that start its sections) are
 * checked here first, because the decoder would silently fill a truncated image with grey.
 */
public final class JpegFile {
  /** The first three bytes of every JPEG. */
  public static final int MAGIC = 0xffd8ff;

  private static final int END_OF_IMAGE = 0xd9;

  /** A picture of this many pixels is not decoded until it is read. */
  private static final int MIN_LARGE_PIXELS = 1_000_000;

  private static final byte ZLIB_START = 0x78;

  /** The bytes of a frame header from its marker up to and including its width. */
  private static final int FRAME_HEADER_START_BYTES = 9;

  private JpegFile() {}

  /**
   * Opens a file. The caller closes the result.
   *
   * @param turnUpright whether to apply the EXIF orientation, as an image viewer does
   */
  public static BlockSource decode(Path file, boolean turnUpright) {
    byte[] jpeg = InputFile.bytes(file, DecodedImage.MAX_FILE_BYTES);
    return new CheckedJpeg(decode(file, jpeg, turnUpright), jpeg);
  }

  private static BlockSource decode(Path file, byte[] jpeg, boolean turnUpright) {
    Window size =
        declaredSize(ByteBuffer.wrap(jpeg))
            .orElseThrow(
                () ->
                    new BadInputException(
                        file, "is truncated: the JPEG ends before its end marker"));
    DecodedImage.requireFits(file, size.width(), size.height());
    Optional<byte[]> alpha = appendedNoDataMask(file, jpeg, size.area());
    int orientation =
        turnUpright && alpha.isEmpty() ? 0 : opencv_imgcodecs.IMREAD_IGNORE_ORIENTATION;
    JpegHeader header = JpegHeader.read(jpeg);
    List<String> noData = GeoSidecars.readNoData(file);
    if (size.area() >= MIN_LARGE_PIXELS
        && alpha.isEmpty()
        && noData.isEmpty()
        && header.isPlainColor()) {
      boolean swapsSides = orientation == 0 && header.turningSwapsSides();
      return new LargeJpeg(
          swapsSides ? size.height() : size.width(),
          swapsSides ? size.width() : size.height(),
          /* factor= */ 1,
          factor -> decodeWithoutMask(file, jpeg, reducedInColor(factor) | orientation, noData));
    }
    int flags = opencv_imgcodecs.IMREAD_ANYCOLOR | orientation;
    if (alpha.isEmpty()) {
      return decodeWithoutMask(file, jpeg, flags, noData);
    }
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded = decodePixels(file, jpeg, flags);
      Mat withAlpha = new Mat();
      opencv_core.merge(
          new MatVector(
              decoded,
              new Mat(
                  size.height(), size.width(), opencv_core.CV_8UC1, new BytePointer(alpha.get()))),
          withAlpha);
      return new DecodedImage(
          withAlpha, BandLayout.standard(withAlpha.channels(), SampleType.UINT8, 8));
    }
  }

  /** OpenCV's flag for decoding in colour, with the sides divided by 1, 2, 4 or 8. */
  public static int reducedInColor(int factor) {
    return switch (factor) {
      case 2 -> opencv_imgcodecs.IMREAD_REDUCED_COLOR_2;
      case 4 -> opencv_imgcodecs.IMREAD_REDUCED_COLOR_4;
      case 8 -> opencv_imgcodecs.IMREAD_REDUCED_COLOR_8;
      default -> opencv_imgcodecs.IMREAD_COLOR;
    };
  }

  private static DecodedImage decodeWithoutMask(
      Path file, byte[] jpeg, int flags, List<String> noData) {
    try (PointerScope scope = OpenCv.scope()) {
      Mat decoded = decodePixels(file, jpeg, flags);
      return new DecodedImage(
          decoded,
          BandLayout.standard(decoded.channels(), SampleType.UINT8, 8).withDeclaredNoData(noData));
    }
  }

  private static Mat decodePixels(Path file, byte[] jpeg, int flags) {
    Mat decoded = OpenCv.decode(jpeg, jpeg.length, flags);
    if (decoded.empty()) {
      throw new BadInputException(file, "is damaged: the JPEG cannot be decoded");
    }
    return decoded;
  }

  /**
   * The no-data mask that GDAL may append to a JPEG, as an alpha band. It follows the picture as
   * one deflated bit for each pixel, and the file's last four bytes say where it starts.
   */
  private static Optional<byte[]> appendedNoDataMask(Path file, byte[] jpeg, int pixelCount) {
    int end = jpeg.length - Integer.BYTES;
    int start = ByteBuffer.wrap(jpeg).order(ByteOrder.LITTLE_ENDIAN).getInt(end);
    if (start < 2
        || start >= end
        || jpeg[start - 2] != -1
        || jpeg[start - 1] != (byte) END_OF_IMAGE
        || jpeg[start] != ZLIB_START) {
      return Optional.empty();
    }
    try (InputStream validBits =
        new InflaterInputStream(new ByteArrayInputStream(jpeg, start, end - start))) {
      BitSet valid = BitSet.valueOf(validBits.readNBytes((pixelCount + 7) / 8));
      byte[] alpha = new byte[pixelCount];
      valid.get(0, pixelCount).stream().forEach(pixel -> alpha[pixel] = -1);
      return Optional.of(alpha);
    } catch (IOException e) {
      throw new BadInputException(file, "is damaged: its mask cannot be decoded", e);
    }
  }

  /** The size that a JPEG declares; nothing when it ends before its end marker. */
  public static Optional<Window> declaredSize(ByteBuffer jpeg) {
    Window size = new Window(0, 0, 0, 0);
    int offset = 2;
    while (offset + 1 < jpeg.limit()) {
      int marker = jpeg.get(offset) == -1 ? Byte.toUnsignedInt(jpeg.get(offset + 1)) : 0;
      if (marker == END_OF_IMAGE) {
        return Optional.of(size);
      }
      // Markers 0xd0 to 0xd8 (restart, and start of image) have no data, and 0xff is padding.
      boolean hasLength = marker >= 0xc0 && marker != 0xff && (marker < 0xd0 || marker > 0xd8);
      if (!hasLength || offset + FRAME_HEADER_START_BYTES > jpeg.limit()) {
        offset++;
        continue;
      }
      // Markers 0xc0 to 0xcf start a frame header, which has the size, except for these three.
      boolean startsFrame = marker <= 0xcf && marker != 0xc4 && marker != 0xc8 && marker != 0xcc;
      if (startsFrame && size.width() == 0) {
        // The marker, the length and the bit depth take 5 bytes. The height and the width follow.
        size = new Window(0, 0, jpeg.getChar(offset + 7), jpeg.getChar(offset + 5));
      }
      offset += 2 + jpeg.getChar(offset + 2);
    }
    return Optional.empty();
  }
}
