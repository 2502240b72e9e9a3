package dev.nadir.raster.picture;

import dev.nadir.pixels.OpenCv;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_core;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * The sections of a JPEG that come before its pixels. They tell what decoding it will give.
 *
 * @param sections each starts with its marker and its length
 */
record JpegHeader(List<ByteBuffer> sections) {
  static final char BASELINE_FRAME = 0xffc0;
  private static final char PROGRESSIVE_FRAME = 0xffc2;
  static final char START_OF_SCAN = 0xffda;
  private static final char EXIF = 0xffe1;
  private static final int MARKER_BYTES = 2;

  /** Where a frame's section holds the bits of a sample, and the number of bands. */
  private static final int BITS_OFFSET = 4;

  private static final int BANDS_OFFSET = 9;

  /** A header with anything between its sections is read as having none. */
  static JpegHeader read(byte[] jpeg) {
    ByteBuffer file = ByteBuffer.wrap(jpeg);
    List<ByteBuffer> sections = new ArrayList<>();
    for (int offset = MARKER_BYTES; offset + 2 * MARKER_BYTES <= jpeg.length; ) {
      char marker = file.getChar(offset);
      int length = MARKER_BYTES + file.getChar(offset + MARKER_BYTES);

      if (marker < BASELINE_FRAME
          || marker == Character.MAX_VALUE
          || length > jpeg.length - offset) {
        break;
      }
      sections.add(file.slice(offset, length));
      if (marker == START_OF_SCAN) {
        return new JpegHeader(sections);
      }
      offset += length;
    }
    return new JpegHeader(List.of());
  }

  /**
   * The sections that have this marker. The last of all, which starts the pixels, is the scan's.
   */
  List<ByteBuffer> sectionsMarked(int marker) {
    return sections.stream().filter(section -> section.getChar(0) == marker).toList();
  }

  /** Whether it has three bands of 8 bits, in one of the usual codings. */
  boolean isPlainColor() {
    return sections.stream()
        .filter(
            section ->
                section.getChar(0) >= BASELINE_FRAME && section.getChar(0) <= PROGRESSIVE_FRAME)
        .anyMatch(
            frame ->
                frame.limit() > BANDS_OFFSET
                    && frame.get(BITS_OFFSET) == Byte.SIZE
                    && frame.get(BANDS_OFFSET) == 3);
  }

  /**
   * Whether OpenCV swaps the picture's width and height when it turns it upright. To find out,
   * OpenCV decodes a picture of two pixels that has the same EXIF tags.
   */
  boolean turningSwapsSides() {
    try (PointerScope scope = OpenCv.scope()) {
      byte[] wide = OpenCv.encode(Mat.zeros(1, 2, opencv_core.CV_8UC1).asMat(), "jpg");
      ByteArrayOutputStream tagged = new ByteArrayOutputStream();
      tagged.write(wide, 0, MARKER_BYTES);
      for (ByteBuffer section : sections) {
        if (section.getChar(0) == EXIF) {
          tagged.write(section.array(), section.arrayOffset(), section.limit());
        }
      }
      tagged.write(wide, MARKER_BYTES, wide.length - MARKER_BYTES);
      return OpenCv.decode(tagged.toByteArray(), tagged.size(), opencv_imgcodecs.IMREAD_GRAYSCALE)
              .rows()
          == 2;
    }
  }
}
