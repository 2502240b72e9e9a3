package dev.nadir.raster.tiff;

import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Window;
import dev.nadir.raster.picture.JpegFile;
import dev.nadir.raster.picture.WebpHeader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;

/** Decodes chunks that are JPEG or WebP pictures, with OpenCV. */
final class PictureChunkReader implements ChunkReader {
  /** The start of a JPEG, and then Adobe's marker, whose last byte gives the colour transform. */
  private static final byte[] ADOBE_MARKER =
      HexFormat.of().parseHex("ffd8ffee000e41646f626500640000000000");

  private static final int MARKER_BYTES = 2;

  private final TiffImage image;
  private final int reduction;
  private final byte[] jpegTables;
  private byte[] stored = new byte[0];

  /** A {@code reduction} above 1 divides the sides of what is decoded; only colour JPEG has it. */
  PictureChunkReader(TiffImage image, int reduction) {
    this.reduction = reduction;
    this.image = image;
    this.jpegTables = image.directory.bytes(TiffTags.JPEG_TABLES);
  }

  @Override
  public void read(int chunk, int firstRow, int rows, byte[] buffer, int start) throws IOException {
    stored = ChunkReader.readStored(image, chunk, stored, 0);
    ByteBuffer picture = ByteBuffer.wrap(stored, 0, (int) image.length(chunk));
    boolean webp = image.compression == TiffCompression.WEBP;
    Window size =
        (webp ? WebpHeader.declaredSize(picture) : JpegFile.declaredSize(picture))
            .orElseThrow(() -> new IOException("it is corrupt or cut short"));
    if (size.width() != image.layout().blockWidth()
        || size.height() < rows
        || size.height()
            > Math.max(
                image.chunkHeight, image.directory.integer(TiffTags.ROWS_PER_STRIP, 0) & 0xffff)) {
      throw new IOException(
          "it has "
              + size.width()
              + " x "
              + size.height()
              + " pixels, which is not what the header declares");
    }
    try (PointerScope scope = OpenCv.scope()) {
      ByteBuffer file = webp ? picture : withJpegTables(picture, size);
      int flags =
          reduction == 1
              ? opencv_imgcodecs.IMREAD_UNCHANGED
              : JpegFile.reducedInColor(reduction) | opencv_imgcodecs.IMREAD_IGNORE_ORIENTATION;
      Mat decoded = OpenCv.decode(file.array(), file.limit(), flags);
      int reducedWidth = (size.width() - 1) / reduction + 1;
      int reducedRows = (rows - 1) / reduction + 1;
      // WebP leaves out an alpha channel that is all opaque.
      boolean addAlpha = webp && decoded.channels() == 3 && image.chunkBands == 4;
      if (decoded.empty()
          || decoded.depth() != opencv_core.CV_8U
          || decoded.cols() != reducedWidth
          || decoded.rows() < reducedRows
          || (decoded.channels() != image.chunkBands && !addAlpha)) {
        throw new IOException("it is corrupt");
      }
      if (image.chunkBands > 1) {
        int toRgb =
            image.chunkBands == 3 ? opencv_imgproc.COLOR_BGR2RGB : opencv_imgproc.COLOR_BGRA2RGBA;
        opencv_imgproc.cvtColor(decoded, decoded, addAlpha ? opencv_imgproc.COLOR_BGR2RGBA : toRgb);
      }
      decoded.data().get(buffer, start, reducedRows * reducedWidth * image.chunkBands);
    }
  }

  /** Makes a complete file from a JPEG chunk, which lacks the tables that all chunks share. */
  private ByteBuffer withJpegTables(ByteBuffer picture, Window size) {
    return image.chunkBands == 4 ? asTiff(picture, size) : asJpeg(picture);
  }

  /**
   * A JPEG file of the chunk, with the shared tables and the colour space that the TIFF declares.
   */
  private ByteBuffer asJpeg(ByteBuffer picture) {
    ByteBuffer jpeg =
        ByteBuffer.allocate(ADOBE_MARKER.length + jpegTables.length + picture.limit())
            .put(ADOBE_MARKER);
    jpeg.put(ADOBE_MARKER.length - 1, (byte) (image.photometric() == TiffTags.YCBCR ? 1 : 0));
    if (jpegTables.length > 2 * MARKER_BYTES) {
      jpeg.put(jpegTables, MARKER_BYTES, jpegTables.length - 2 * MARKER_BYTES);
    }
    return jpeg.put(picture.position(MARKER_BYTES)).flip();
  }

  /**
   * A TIFF file of just this chunk. OpenCV would take a JPEG file of four channels for CMYK, but
   * leaves them unchanged in a TIFF that declares premultiplied alpha.
   */
  private ByteBuffer asTiff(ByteBuffer picture, Window size) {
    TiffDirectoryWriter directory =
        new TiffDirectoryWriter(false)
            .longs(TiffTags.WIDTH, size.width())
            .longs(TiffTags.HEIGHT, size.height())
            .shorts(TiffTags.BITS_PER_SAMPLE, 8, 8, 8, 8)
            .shorts(TiffTags.COMPRESSION, TiffCompression.JPEG.code)
            .shorts(TiffTags.PHOTOMETRIC, TiffTags.RGB)
            .shorts(TiffTags.SAMPLES_PER_PIXEL, 4)
            .shorts(TiffTags.EXTRA_SAMPLES, 1)
            .longs(TiffTags.ROWS_PER_STRIP, size.height())
            .longs(TiffTags.STRIP_OFFSETS, TiffDirectoryWriter.headerBytes(false))
            .longs(TiffTags.STRIP_BYTE_COUNTS, picture.limit())
            .undefined(TiffTags.JPEG_TABLES, jpegTables);
    int directoryOffset = TiffDirectoryWriter.headerBytes(false) + picture.limit();
    return ByteBuffer.allocate(directoryOffset + directory.size())
        .put(TiffDirectoryWriter.header(false, directoryOffset))
        .put(picture)
        .put(directory.encode(directoryOffset, 0))
        .flip();
  }
}
