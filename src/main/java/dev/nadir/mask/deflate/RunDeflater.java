package dev.nadir.mask.deflate;

import com.fulcrumgenomics.jlibdeflate.LibdeflateChecksum;
import dev.nadir.pixels.LittleEndian;
import java.nio.ByteBuffer;
import java.util.zip.Adler32;

/**
 * Compresses rows of class ids. Nearly every pixel repeats the one to its left or the one above, so
 * only those two kinds of repeat are looked for. One thread uses it at a time.
 */
public final class RunDeflater {
  /** The two bytes that start a zlib stream: Deflate, with a window of 32 kB. */
  public static final short ZLIB_HEADER = 0x7801;

  /** A copy from the row above takes more bits than a run, so it must be this much longer. */
  private static final int RUN_ADVANTAGE = 2;

  private final BlockWriter block = new BlockWriter();
  private final BitWriter bits = new BitWriter();

  /** Compresses the first {@code length} bytes into a whole zlib stream. */
  public byte[] toZlib(byte[] rows, int length, int rowLength) {
    bits.write(Short.reverseBytes(ZLIB_HEADER), Short.SIZE);
    findRepeats(rows, 0, length, rowLength);
    block.writeTo(bits, /* isLastBlock= */ true);
    bits.fillByte();
    // The JDK's checksum is several times slower until its caller is compiled in full.
    int checksum = LibdeflateChecksum.adler32(rows, 0, length);
    bits.write(Integer.reverseBytes(checksum), Integer.SIZE);
    return bits.take();
  }

  /**
   * Compresses the bytes from {@code start} to before {@code end} into a piece of a Deflate stream.
   * Pieces may be made side by side, and are then simply joined.
   */
  public byte[] toPiece(byte[] rows, int start, int end, int rowLength) {
    findRepeats(rows, start, end, rowLength);
    block.writeTo(bits, /* isLastBlock= */ false);
    // An empty block without compression ends the piece on a whole byte. Its length is 0, and is
    // followed by the same with every bit inverted.
    bits.write(0, 3);
    bits.fillByte();
    bits.write(0xffff_0000, Integer.SIZE);
    return bits.take();
  }

  /**
   * What ends a zlib stream of pieces: an empty last block, and the checksum of all their bytes.
   */
  public static byte[] endOfPieces(Adler32 checksum) {
    byte[] emptyLastBlock = {1, 0, 0, -1, -1};
    return ByteBuffer.allocate(emptyLastBlock.length + Integer.BYTES)
        .put(emptyLastBlock)
        .putInt((int) checksum.getValue())
        .array();
  }

  private void findRepeats(byte[] rows, int start, int end, int rowLength) {
    int firstWithRowAbove = rowLength <= BlockWriter.MAX_DISTANCE ? start + rowLength : end;
    for (int at = start; at < end; ) {
      int limit = Math.min(end - at, BlockWriter.MAX_COPY);
      int run = at > start ? repeatLength(rows, at, 1, limit) : 0;
      int above =
          at >= firstWithRowAbove && run < limit ? repeatLength(rows, at, rowLength, limit) : 0;
      if (above > run + RUN_ADVANTAGE) {
        block.addCopy(above, rowLength);
        at += above;
      } else if (run >= BlockWriter.MIN_COPY) {
        block.addCopy(run, 1);
        at += run;
      } else {
        block.addLiteral(rows[at++]);
      }
    }
  }

  /** How many bytes from {@code at} on equal those that lie {@code distance} before them. */
  private static int repeatLength(byte[] rows, int at, int distance, int limit) {
    int length = 0;
    for (; length + Long.BYTES <= limit; length += Long.BYTES) {
      long differences =
          (long) LittleEndian.LONGS.get(rows, at + length)
              ^ (long) LittleEndian.LONGS.get(rows, at + length - distance);
      if (differences != 0) {
        return length + Long.numberOfTrailingZeros(differences) / Byte.SIZE;
      }
    }
    while (length < limit && rows[at + length] == rows[at + length - distance]) {
      length++;
    }
    return length;
  }
}
