package dev.nadir.certify;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.apache.commons.statistics.distribution.HypergeometricDistribution;
import org.apache.commons.statistics.distribution.NormalDistribution;

/**
 * Tests whether new latencies are higher than old ones by more than a margin, beyond what chance
 * explains. It assumes no distribution, and takes a dropped frame as the slowest.
 *
 * <p>There are two one-sided tests, of the new latencies against the old ones with the margin
 * added. Each may err in 1.5 % of cases, so together they err less than once in 20, even with no
 * margin.
 *
 * @param overallChance by the Mann-Whitney test, the chance of a shift of the whole that is at
 *     least this large
 * @param tailChance by Fisher's exact test, the chance that at least this many of the slowest
 *     queries are new ones
 */
public record Slowdown(double overallChance, double tailChance) {
  private static final double RISK_OF_EACH_TEST = 0.015;

  /** The tail is no shorter than this, as fewer queries could show nothing. */
  private static final int MIN_TAIL_QUERIES = 8;

  /** {@code percentile} says where the tail begins. */
  static Slowdown between(double[] oldMs, double[] newMs, double marginPercent, double percentile) {
    double[] allowed =
        Arrays.stream(oldMs).map(ms -> ms * (1 + marginPercent / 100)).sorted().toArray();
    double[] actual = Arrays.stream(newMs).sorted().toArray();
    return new Slowdown(overallChance(allowed, actual), tailChance(allowed, actual, percentile));
  }

  public boolean isShown() {
    return Math.min(overallChance, tailChance) < RISK_OF_EACH_TEST;
  }

  /**
   * Counts the pairs in which the new query is the slower; a tie counts half. Ties would narrow the
   * spread, so leaving them out of it errs on the safe side.
   */
  private static double overallChance(double[] allowed, double[] actual) {
    double slowerPairs = 0;
    int below = 0;
    int notAbove = 0;
    for (double ms : actual) {
      while (below < allowed.length && allowed[below] < ms) {
        below++;
      }
      while (notAbove < allowed.length && allowed[notAbove] <= ms) {
        notAbove++;
      }
      slowerPairs += (below + notAbove) / 2.0;
    }
    double pairs = (double) allowed.length * actual.length;
    double spread = Math.sqrt(pairs * (allowed.length + actual.length + 1) / 12);
    return NormalDistribution.of(pairs / 2, spread).survivalProbability(slowerPairs - 0.5);
  }

  private static double tailChance(double[] allowed, double[] actual, double percentile) {
    double[] all =
        DoubleStream.concat(Arrays.stream(allowed), Arrays.stream(actual)).sorted().toArray();
    int tail =
        (int)
            Math.min(
                all.length,
                Math.max(MIN_TAIL_QUERIES, Math.ceil(all.length * (1 - percentile / 100))));
    double threshold = all[all.length - tail];
    int inTail = (int) Arrays.stream(all).filter(ms -> ms >= threshold).count();
    int newInTail = (int) Arrays.stream(actual).filter(ms -> ms >= threshold).count();
    return HypergeometricDistribution.of(all.length, actual.length, inTail)
        .survivalProbability(newInTail - 1);
  }
}
