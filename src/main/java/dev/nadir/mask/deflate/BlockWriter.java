package dev.nadir.mask.deflate;

import java.util.Arrays;

/**
 * Writes one Deflate block at a time, with Huffman codes of its own. A block is a list of
 * <em>literals</em>, which are plain bytes, and <em>copies</em> of earlier bytes. One thread uses
 * it at a time.
 */
final class BlockWriter {
  static final int MIN_COPY = 3;
  static final int MAX_COPY = 258;
  static final int MAX_DISTANCE = 32_768;

  private static final int END_OF_BLOCK = 256;
  private static final int FIRST_LENGTH_SYMBOL = 257;
  private static final int LENGTH_SYMBOLS = 286;
  private static final int DISTANCE_SYMBOLS = 30;
  private static final int TYPE_WITH_OWN_CODES = 2;

  /** In the header, these symbols stand for 3 to 10, and for 11 to 138, lengths of zero. */
  private static final int FEW_ZEROS = 17;

  private static final int MANY_ZEROS = 18;

  /** The code in which the header lists the lengths of the block's two codes. */
  private static final HuffmanCode HEADER_CODE =
      HuffmanCode.withLengths(5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 0, 2, 2);

  private static final int[] HEADER_ORDER = {
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15
  };

  /** For literals, the end of the block, and the lengths of copies. */
  private final HuffmanCode lengthCode = new HuffmanCode(LENGTH_SYMBOLS);

  private final HuffmanCode distanceCode = new HuffmanCode(DISTANCE_SYMBOLS);

  /**
   * A copy has its distance in the upper half and its length in the lower. A literal is 0 above.
   */
  private int[] items = new int[1 << 10];

  private int itemCount;

  void addLiteral(byte value) {
    lengthCode.count(value & 0xff);
    add(value & 0xff);
  }

  void addCopy(int length, int distance) {
    lengthCode.count(lengthSymbol(length));
    distanceCode.count(distanceSymbol(distance));
    add(distance << Short.SIZE | length);
  }

  private void add(int item) {
    if (itemCount == items.length) {
      items = Arrays.copyOf(items, 2 * itemCount);
    }
    items[itemCount++] = item;
  }

  // A symbol stands for a range of values, and extra bits choose within it. The ranges double in
  // size after every 4 symbols for lengths, and after every 2 for distances.

  private static int lengthSymbol(int length) {
    int extra = extraLengthBits(length);
    return length == MAX_COPY
        ? LENGTH_SYMBOLS - 1
        : FIRST_LENGTH_SYMBOL + 4 * extra + ((length - MIN_COPY) >> extra);
  }

  private static int extraLengthBits(int length) {
    return length == MAX_COPY ? 0 : Math.max(0, bitLength(length - MIN_COPY) - 3);
  }

  private static int distanceSymbol(int distance) {
    int extra = extraDistanceBits(distance);
    return 2 * extra + ((distance - 1) >> extra);
  }

  private static int extraDistanceBits(int distance) {
    return Math.max(0, bitLength(distance - 1) - 2);
  }

  private static int bitLength(int value) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(value);
  }

  private static int lowBits(int value, int count) {
    return value & ((1 << count) - 1);
  }

  /** Writes what was added as one block, and starts anew. */
  void writeTo(BitWriter bits, boolean isLastBlock) {
    lengthCode.count(END_OF_BLOCK);
    lengthCode.build();
    distanceCode.build();
    writeHeader(bits, isLastBlock);
    for (int i = 0; i < itemCount; i++) {
      int distance = items[i] >>> Short.SIZE;
      int length = lowBits(items[i], Short.SIZE);
      if (distance == 0) {
        lengthCode.write(bits, items[i], 0, 0);
      } else {
        int extra = extraLengthBits(length);
        lengthCode.write(bits, lengthSymbol(length), lowBits(length - MIN_COPY, extra), extra);
        extra = extraDistanceBits(distance);
        distanceCode.write(bits, distanceSymbol(distance), lowBits(distance - 1, extra), extra);
      }
    }
    lengthCode.write(bits, END_OF_BLOCK, 0, 0);
    itemCount = 0;
  }

  /** Section 3.2.7 of RFC 1951 gives these fields and their sizes. */
  private void writeHeader(BitWriter bits, boolean isLastBlock) {
    bits.write(isLastBlock ? 1 : 0, 1);
    bits.write(TYPE_WITH_OWN_CODES, 2);
    bits.write(LENGTH_SYMBOLS - FIRST_LENGTH_SYMBOL, 5);
    bits.write(DISTANCE_SYMBOLS - 1, 5);
    bits.write(HEADER_ORDER.length - 4, 4);
    for (int symbol : HEADER_ORDER) {
      bits.write(HEADER_CODE.lengthOf(symbol), 3);
    }
    writeLengths(bits, lengthCode);
    writeLengths(bits, distanceCode);
  }

  private static void writeLengths(BitWriter bits, HuffmanCode code) {
    for (int symbol = 0; symbol < code.symbols(); ) {
      int zeros = 0;
      while (zeros < 138 && symbol + zeros < code.symbols() && code.lengthOf(symbol + zeros) == 0) {
        zeros++;
      }
      if (zeros >= 11) {
        HEADER_CODE.write(bits, MANY_ZEROS, zeros - 11, 7);
      } else if (zeros >= 3) {
        HEADER_CODE.write(bits, FEW_ZEROS, zeros - 3, 3);
      } else {
        HEADER_CODE.write(bits, code.lengthOf(symbol), 0, 0);
      }
      symbol += zeros >= 3 ? zeros : 1;
    }
  }
}
