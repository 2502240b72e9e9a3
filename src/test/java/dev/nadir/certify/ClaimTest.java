package dev.nadir.certify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.bench.Clock;
import dev.nadir.device.Sensors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClaimTest {
  /** The rank as the manual defines it, by adding up the terms of the binomial distribution. */
  private static int plainRank(int n, double percentile) {
    double miss = 1 - percentile / 100;
    double term = Math.pow(1 - miss, n);
    int t = 0;
    for (double sum = term; sum < 0.01; sum += term) {
      term *= (double) (n - t) / ++t * miss / (1 - miss);
    }
    return t - 1;
  }

  @ParameterizedTest
  @ValueSource(doubles = {50, 90, 99, 99.9})
  void theRankIsTheBinomialOne(double percentile) {
    LatencyClaim claim = new LatencyClaim(1, percentile);
    IntStream.range(1, 1000)
        .forEach(n -> assertThat(claim.rank(n)).isEqualTo(plainRank(n, percentile)));
    assertThat(plainRank(claim.queriesNeeded(), percentile)).isEqualTo(1);
    assertThat(plainRank(claim.queriesNeeded() - 1, percentile)).isZero();
  }

  @ParameterizedTest
  @CsvSource({"90, 64", "90, 500", "99, 700", "99, 2000"})
  void theBoundIsSeldomBelowTheTruth(double percentile, int queries) {
    SplittableRandom random = new SplittableRandom(queries);
    LatencyClaim claim = new LatencyClaim(1, percentile);
    List<DoubleUnaryOperator> quantiles =
        List.of(
            share -> -Math.log(1 - share),
            share -> Math.pow(1 - share, -0.7),
            share -> share < 0.95 ? share : 40 + share);
    for (DoubleUnaryOperator quantile : quantiles) {
      assertThat(
              IntStream.range(0, 1500)
                  .filter(
                      run ->
                          claim
                                  .boundMs(random.doubles(queries).map(quantile).toArray())
                                  .orElseThrow()
                              < quantile.applyAsDouble(percentile / 100))
                  .count())
          .isLessThanOrEqualTo(15);
    }
  }

  private static final class ManualClock implements Clock {
    long nowNs;

    @Override
    public long nowNs() {
      return nowNs;
    }

    @Override
    public void sleepUntil(long dueNs) {
      nowNs = Math.max(nowNs, dueNs);
    }
  }

  private static double[] withAStall(double rateFps) {
    ManualClock clock = new ManualClock();
    return new FramePacer(clock, rateFps, 10, 0)
        .run(frame -> clock.nowNs += (frame == 2 ? 510 : 10) * 1_000_000L);
  }

  @Test
  void aStallShowsInEveryFrameThatItDelayed() {
    double dropped = Double.POSITIVE_INFINITY;
    assertThat(withAStall(10))
        .containsExactly(10, 10, 510, dropped, dropped, dropped, dropped, 20, 10, 10);
    assertThat(Verdict.of(new LatencyClaim(50, 50), withAStall(10), List.of()).misses())
        .isEqualTo(5);
    assertThat(withAStall(0)).containsExactly(10, 10, 510, 10, 10, 10, 10, 10, 10, 10);
  }

  @Test
  void aSoakLastsItsTime() {
    ManualClock clock = new ManualClock();
    assertThat(new FramePacer(clock, 0, 1, 2).run(frame -> clock.nowNs += 10_000_000)).hasSize(200);
    assertThat(new FramePacer(clock, 30, 1, 2).run(frame -> {})).hasSize(60);
  }

  @Test
  void heatAndThrottlingAreLogged(@TempDir Path root) throws IOException {
    Path zone = Files.createDirectories(root.resolve("sys/devices/virtual/thermal/thermal_zone0"));
    Path cooler = Files.createDirectories(zone.resolveSibling("cooling_device0"));
    Files.writeString(zone.resolve("type"), "cpu-thermal\n");
    Files.writeString(zone.resolve("temp"), "91500\n");
    Files.writeString(cooler.resolve("type"), "cpufreq-cpu0\n");
    Files.writeString(cooler.resolve("cur_state"), "2\n");
    try (SensorLog log = new SensorLog(new Sensors(root, null), 1)) {
      log.start();
      assertThat(log.finish())
          .extracting(SensorSummary::highestC, SensorSummary::throttledShare)
          .containsExactly(91.5, 1.0);
    }
  }
}
