package dev.nadir.mask.deflate;

import java.util.Arrays;

/**
 * Gives frequent symbols short codes, and rare symbols long ones. It is first told how often each
 * symbol occurs, and is then built. One thread uses it at a time.
 */
final class HuffmanCode {
  private static final int MAX_BITS = 15;

  private final int[] counts;
  private final int[] lengths;

  /** With their bits reversed, as Deflate writes a code's highest bit first. */
  private final int[] codes;

  HuffmanCode(int symbols) {
    counts = new int[symbols];
    lengths = new int[symbols];
    codes = new int[symbols];
  }

  /** A code whose lengths are given. A length of 0 marks a symbol that never occurs. */
  static HuffmanCode withLengths(int... lengths) {
    HuffmanCode code = new HuffmanCode(lengths.length);
    System.arraycopy(lengths, 0, code.lengths, 0, lengths.length);
    code.assignCodes();
    return code;
  }

  int symbols() {
    return counts.length;
  }

  void count(int symbol) {
    counts[symbol]++;
  }

  /** Makes the code from the counts, and clears them. */
  void build() {
    // Decoders refuse a code with fewer than two symbols.
    counts[0]++;
    counts[1]++;
    // Evening out the counts shortens the longest codes.
    while (findLengths() > MAX_BITS) {
      Arrays.setAll(counts, symbol -> (counts[symbol] + 1) / 2);
    }
    assignCodes();
    Arrays.fill(counts, 0);
  }

  /** Huffman's method: joins the two rarest nodes until one is left. Returns the longest length. */
  private int findLengths() {
    // Each holds a count in its upper half and a symbol in its lower, so they sort by count.
    long[] leaves = new long[counts.length];
    int leafCount = 0;
    for (int symbol = 0; symbol < counts.length; symbol++) {
      if (counts[symbol] > 0) {
        leaves[leafCount++] = (long) counts[symbol] << Integer.SIZE | symbol;
      }
    }
    Arrays.sort(leaves, 0, leafCount);
    // The leaves come first and the joined nodes after them. Each group is in rising order.
    long[] weights = new long[2 * leafCount - 1];
    int[] parents = new int[weights.length];
    for (int leaf = 0; leaf < leafCount; leaf++) {
      weights[leaf] = leaves[leaf] >> Integer.SIZE;
    }
    for (int node = leafCount, leaf = 0, joined = leafCount; node < weights.length; node++) {
      for (int child = 0; child < 2; child++) {
        boolean takesLeaf =
            leaf < leafCount && (joined == node || weights[leaf] <= weights[joined]);
        int rarest = takesLeaf ? leaf++ : joined++;
        weights[node] += weights[rarest];
        parents[rarest] = node;
      }
    }
    int[] depths = new int[weights.length];
    for (int node = weights.length - 2; node >= 0; node--) {
      depths[node] = depths[parents[node]] + 1;
    }
    Arrays.fill(lengths, 0);
    int longest = 0;
    for (int leaf = 0; leaf < leafCount; leaf++) {
      lengths[(int) leaves[leaf]] = depths[leaf];
      longest = Math.max(longest, depths[leaf]);
    }
    return longest;
  }

  /** Codes follow from their lengths: shorter ones come first, and then the lower symbols. */
  private void assignCodes() {
    int[] countByLength = new int[MAX_BITS + 1];
    for (int length : lengths) {
      countByLength[length]++;
    }
    int[] nextCode = new int[MAX_BITS + 1];
    for (int length = 2; length <= MAX_BITS; length++) {
      nextCode[length] = 2 * (nextCode[length - 1] + countByLength[length - 1]);
    }
    for (int symbol = 0; symbol < lengths.length; symbol++) {
      int length = lengths[symbol];
      if (length > 0) {
        codes[symbol] = Integer.reverse(nextCode[length]++) >>> (Integer.SIZE - length);
      }
    }
  }

  int lengthOf(int symbol) {
    return lengths[symbol];
  }

  /** Writes a symbol's code, and then {@code extraCount} more bits. */
  void write(BitWriter bits, int symbol, int extraBits, int extraCount) {
    bits.write(codes[symbol] | extraBits << lengths[symbol], lengths[symbol] + extraCount);
  }
}
