package dev.nadir.change;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Gives each kind of change that occurs, such as land to water, a value in the raster of changes. 0
 * is no change.
 */
final class Transitions {
  private static final LandClass NO_CHANGE = new LandClass(0, "no change", 0xe8e8e8);

  private static final int[] STRONG_COLORS = {
    0xff7f00, 0x9b2fd6, 0x00c8d7, 0xf0d000, 0xff4fb0, 0x1a237e, 0x8b4513, 0x9be000, 0x006d5b,
    0x8b0000
  };

  /** One kind of change. */
  record Kind(LandClass from, LandClass to) {}

  /** By the earlier class id times 256, plus the later one; 0 for a pair that does not occur. */
  private final byte[] values = new byte[1 << 16];

  private final List<Kind> kinds = new ArrayList<>();

  /** {@code pairs} has a bit for each {@link #pairOf pair} that occurs. */
  Transitions(List<LandClass> classes, BitSet pairs) {

    if (pairs.cardinality() >= LandClass.NO_DATA) {
      throw new BadInputException(
          Message.of(
              "there are over 254 kinds of change, which is the limit; raise ",
              Setting.MIN_CONFIDENCE));
    }
    pairs.stream()
        .forEach(
            pair -> {
              kinds.add(new Kind(classes.get(pair >> 8), classes.get(pair & 0xff)));
              values[pair] = (byte) kinds.size();
            });
  }

  static int pairOf(byte from, byte to) {
    return (from & 0xff) << 8 | (to & 0xff);
  }

  byte valueOf(byte from, byte to) {
    return values[pairOf(from, to)];
  }

  Kind kindOf(int value) {
    return kinds.get(value - 1);
  }

  /**
   * The raster's classes. Their colours are strong, to stand out on a picture. The first change
   * into a class that is not grey takes that class's colour.
   */
  List<LandClass> legend() {
    List<LandClass> legend = new ArrayList<>(List.of(NO_CHANGE));
    Set<LandClass> seen = new HashSet<>();
    int strongUsed = 0;
    for (Kind kind : kinds) {
      int color = kind.to.color();
      if (!isColorful(color) || !seen.add(kind.to)) {
        color =
            strongUsed < STRONG_COLORS.length
                ? STRONG_COLORS[strongUsed++]
                : ClassList.defaultColor(legend.size());
      }
      legend.add(new LandClass(legend.size(), kind.from.name() + " to " + kind.to.name(), color));
    }
    return legend;
  }

  private static boolean isColorful(int color) {
    IntSummaryStatistics levels =
        IntStream.of(color >> 16, color >> 8 & 0xff, color & 0xff).summaryStatistics();
    return levels.getMax() - levels.getMin() > 100;
  }
}
