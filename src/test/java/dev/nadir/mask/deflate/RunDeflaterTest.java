package dev.nadir.mask.deflate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.Adler32;
import java.util.zip.InflaterInputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** The JDK's zlib is the judge. */
class RunDeflaterTest {
  private static byte[] inflate(byte[] stream) throws IOException {
    return new InflaterInputStream(new ByteArrayInputStream(stream)).readAllBytes();
  }

  /** Runs of random values and lengths, some of which repeat the row above. */
  private static byte[] rows(long seed, int length, int rowLength) {
    Random random = new Random(seed);
    int values = 1 + random.nextInt(256);
    int longestRun = 1 << random.nextInt(11);
    byte[] rows = new byte[length];
    for (int at = 0; at < length; ) {
      boolean repeats = at >= rowLength && random.nextBoolean();
      byte value = (byte) random.nextInt(values);
      for (int end = Math.min(length, at + 1 + random.nextInt(longestRun)); at < end; at++) {
        rows[at] = repeats ? rows[at - rowLength] : value;
      }
    }
    return rows;
  }

  @Property(tries = 300, seed = "18")
  void anyRowsComeBackWhole(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 100_000) int length,
      @ForAll @IntRange(min = 1, max = 40_000) int rowLength)
      throws IOException {
    byte[] rows = rows(seed, length, rowLength);
    RunDeflater deflater = new RunDeflater();
    assertThat(inflate(deflater.toZlib(rows, length, rowLength))).isEqualTo(rows);

    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    joined.writeBytes(new byte[] {RunDeflater.ZLIB_HEADER >> 8, (byte) RunDeflater.ZLIB_HEADER});
    joined.writeBytes(deflater.toPiece(rows, 0, length / 3, rowLength));
    joined.writeBytes(deflater.toPiece(rows, length / 3, length, rowLength));
    Adler32 checksum = new Adler32();
    checksum.update(rows);
    joined.writeBytes(RunDeflater.endOfPieces(checksum));
    assertThat(inflate(joined.toByteArray())).isEqualTo(rows);
  }

  @Test
  void theRowAboveMayLieAtTheLongestDistanceOrBeyond() throws IOException {
    for (int rowLength : new int[] {32_768, 32_769}) {
      byte[] rows = rows(3, 3 * rowLength, rowLength);
      assertThat(inflate(new RunDeflater().toZlib(rows, rows.length, rowLength))).isEqualTo(rows);
    }
  }

  @Test
  void noCodeIsLongerThanDeflateAllows() {
    // Counts that double from each symbol to the next give the deepest tree.
    HuffmanCode code = new HuffmanCode(20);
    for (int symbol = 0; symbol < 20; symbol++) {
      for (int i = 0; i < 1 << symbol; i++) {
        code.count(symbol);
      }
    }
    code.build();
    double usedShareOfCodes = 0;
    for (int symbol = 0; symbol < 20; symbol++) {
      assertThat(code.lengthOf(symbol)).isBetween(1, 15);
      usedShareOfCodes += Math.pow(0.5, code.lengthOf(symbol));
    }
    assertThat(usedShareOfCodes).isEqualTo(1);
  }

  @Test
  void aTileOfOneClassTakesFewBytes() {
    byte[] tile = new byte[256 * 256];
    Arrays.fill(tile, (byte) 3);
    assertThat(new RunDeflater().toZlib(tile, tile.length, 256)).hasSizeLessThan(128);
  }
}
