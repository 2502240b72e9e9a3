package dev.nadir.raster.picture;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * One of a JPEG's Huffman tables, for stepping over codes. A <em>step</em> has the number of bits
 * that a code and its value take in its low byte, and the number of coefficients that it covers
 * above that.
 */
final class HuffmanSteps {
  /** This bit of a table's number is set if it codes a block's detail, and not its mean. */
  static final int DETAIL_TABLE = 0x10;

  private static final int MAX_CODE_BITS = 16;

  /** Nearly all codes are this short, and their table fits the processor's fastest cache. */
  private static final int SHORT_CODE_BITS = 10;

  private static final int REST_OF_BLOCK = 64;
  private static final int SIXTEEN_ZEROS = 0xf0;

  private final short[] shortCodes = new short[1 << SHORT_CODE_BITS];
  private final short[] allCodes = new short[1 << MAX_CODE_BITS];

  /** Reads how many codes there are of each length, and then what each stands for. */
  HuffmanSteps(ByteBuffer table, boolean isDetail) {
    byte[] countByLength = new byte[MAX_CODE_BITS];
    table.get(countByLength);
    int start = 0;
    for (int length = 1; length <= MAX_CODE_BITS; length++) {
      for (int code = 0; code < (countByLength[length - 1] & 0xff); code++) {
        // A symbol gives a run of zeros, and the bits of the value after them.
        int symbol = table.get() & 0xff;
        boolean endsBlock = isDetail && (symbol & 15) == 0 && symbol != SIXTEEN_ZEROS;
        int coefficients = endsBlock ? REST_OF_BLOCK : (symbol >> 4) + 1;
        short step = (short) (coefficients << Byte.SIZE | (length + (symbol & 15)));
        int end = start + (1 << (MAX_CODE_BITS - length));
        Arrays.fill(allCodes, start, end, step);
        if (length <= SHORT_CODE_BITS) {
          int shift = MAX_CODE_BITS - SHORT_CODE_BITS;
          Arrays.fill(shortCodes, start >> shift, end >> shift, step);
        }
        start = end;
      }
    }
  }

  /** The step for the code at the high end of {@code bits}; 0 if there is no such code. */
  int stepAt(long bits) {
    int step = shortCodes[(int) (bits >>> (Long.SIZE - SHORT_CODE_BITS))];
    return step != 0 ? step : allCodes[(int) (bits >>> (Long.SIZE - MAX_CODE_BITS))];
  }
}
