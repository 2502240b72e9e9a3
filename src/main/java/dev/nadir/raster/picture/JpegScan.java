package dev.nadir.raster.picture;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds damage in a baseline JPEG's pixel data. OpenCV's decoder only prints a warning for it, and
 * goes on. This steps over every Huffman code without computing a pixel: in a whole file, the codes
 * of the last block end exactly where the data does.
 */
final class JpegScan {
  private static final int HUFFMAN_TABLES = 0xffc4;
  private static final int RESTART_INTERVAL = 0xffdd;
  private static final int SECTION_HEADER_BYTES = 4;
  private static final int BLOCK_SIDE = 8;
  private static final int COEFFICIENTS = 64;

  /** Some cameras pad their data with a few bytes. */
  private static final int MAX_SPARE_BYTES = 8;

  private final byte[] jpeg;
  private int position;

  /** The bits that come next, at the high end. */
  private long bits;

  private int bitCount;

  /** How many bytes of {@link #bits} were made up, because the data had ended. */
  private int missingBytes;

  private JpegScan(byte[] jpeg, int position) {
    this.jpeg = jpeg;
    this.position = position;
  }

  /** False also for a file that cannot be checked, such as a progressive one. */
  static boolean isDamaged(byte[] jpeg) {
    JpegHeader header = JpegHeader.read(jpeg);
    List<ByteBuffer> frames = header.sectionsMarked(JpegHeader.BASELINE_FRAME);
    try {
      return frames.size() == 1 && isDamaged(jpeg, header, frames.get(0));
    } catch (IndexOutOfBoundsException | BufferUnderflowException oddHeader) {
      return false;
    }
  }

  /**
   * A <em>unit</em> is the group of blocks, one or more of each band, that covers one rectangle.
   */
  private static boolean isDamaged(byte[] jpeg, JpegHeader header, ByteBuffer frame) {
    ByteBuffer scan = header.sectionsMarked(JpegHeader.START_OF_SCAN).get(0);
    Map<Integer, HuffmanSteps> tables = readTables(header);
    int bands = frame.get(9);
    List<HuffmanSteps> unit = new ArrayList<>();
    int unitWidth = BLOCK_SIDE;
    int unitHeight = BLOCK_SIDE;
    for (int band = 0; band < bands && scan.get(4) == bands; band++) {
      // One byte holds the band's blocks across and down, and another its two tables' numbers.
      int sampling = bands == 1 ? 0x11 : frame.get(11 + 3 * band) & 0xff;
      int tableNumbers = scan.get(6 + 2 * band) & 0xff;
      unitWidth = Math.max(unitWidth, BLOCK_SIDE * (sampling >> 4));
      unitHeight = Math.max(unitHeight, BLOCK_SIDE * (sampling & 15));
      for (int block = 0; block < (sampling >> 4) * (sampling & 15); block++) {
        unit.add(tables.get(tableNumbers >> 4));
        unit.add(tables.get(HuffmanSteps.DETAIL_TABLE | (tableNumbers & 15)));
      }
    }
    if (unit.isEmpty() || unit.contains(null)) {
      return false;
    }
    int units =
        ((frame.getChar(7) - 1) / unitWidth + 1) * ((frame.getChar(5) - 1) / unitHeight + 1);
    int interval =
        header.sectionsMarked(RESTART_INTERVAL).stream()
            .mapToInt(section -> section.getChar(SECTION_HEADER_BYTES))
            .filter(stated -> stated > 0)
            .findFirst()
            .orElse(units);
    return !new JpegScan(jpeg, scan.arrayOffset() + scan.limit())
        .skipAll(unit.toArray(HuffmanSteps[]::new), units, interval);
  }

  private static Map<Integer, HuffmanSteps> readTables(JpegHeader header) {
    Map<Integer, HuffmanSteps> tables = new HashMap<>();
    for (ByteBuffer section : header.sectionsMarked(HUFFMAN_TABLES)) {
      for (ByteBuffer rest = section.duplicate().position(SECTION_HEADER_BYTES);
          rest.hasRemaining(); ) {
        int number = rest.get();
        tables.put(number, new HuffmanSteps(rest, (number & HuffmanSteps.DETAIL_TABLE) != 0));
      }
    }
    return tables;
  }

  /** After each {@code interval} units, the data is filled up to a byte, and a marker follows. */
  private boolean skipAll(HuffmanSteps[] unit, int units, int interval) {
    for (int done = 1; done <= units; done++) {
      for (int i = 0; i < unit.length; i += 2) {
        if (!skipBlock(unit[i], unit[i + 1]) || bitCount < Byte.SIZE * missingBytes) {
          return false;
        }
      }
      if ((done % interval == 0 || done == units) && !skipMarker()) {
        return false;
      }
    }
    return true;
  }

  private boolean skipBlock(HuffmanSteps mean, HuffmanSteps detail) {
    int step = 1;
    for (int coefficient = 0;
        coefficient < COEFFICIENTS && step != 0;
        coefficient += step >> Byte.SIZE) {
      if (bitCount < Integer.SIZE) {
        refill();
      }
      step = (coefficient == 0 ? mean : detail).stepAt(bits);
      bits <<= step & 0xff;
      bitCount -= step & 0xff;
    }
    return step != 0;
  }

  /** In the data, a byte of 0xff is followed by a 0. With any other byte, it starts a marker. */
  private void refill() {
    while (bitCount <= Long.SIZE - Byte.SIZE) {
      if (isAtMarker()) {
        missingBytes++;
      } else {
        bits |= (jpeg[position] & 0xffL) << (Long.SIZE - Byte.SIZE - bitCount);
        position += jpeg[position] == -1 ? 2 : 1;
      }
      bitCount += Byte.SIZE;
    }
  }

  private boolean isAtMarker() {
    return position + 1 >= jpeg.length || (jpeg[position] == -1 && jpeg[position + 1] != 0);
  }

  /** Returns false if data is left before the marker. Padding is all zeros. */
  private boolean skipMarker() {
    int spareBytes = bitCount / Byte.SIZE - missingBytes;
    for (; !isAtMarker(); position++) {
      spareBytes += jpeg[position] == 0 ? 0 : 1;
    }
    while (position < jpeg.length && jpeg[position] == -1) {
      position++;
    }
    position++;
    bits = 0;
    bitCount = 0;
    missingBytes = 0;
    return spareBytes <= MAX_SPARE_BYTES;
  }
}
