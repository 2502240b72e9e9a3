package dev.nadir.certify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.bench.TestTraces;
import dev.nadir.cli.Cli;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ComparisonTest {
  @TempDir Path folder;

  /** Latencies around a median, of which one in 30 is three times as slow. */
  private static double[] draw(Random random, int count, double medianMs, double spread) {
    return DoubleStream.generate(
            () ->
                medianMs
                    * Math.exp(spread * random.nextGaussian())
                    * (random.nextInt(30) == 0 ? 3 : 1))
        .limit(count)
        .toArray();
  }

  private static long flaggedOf400(
      int count, double spread, double slowdown, double marginPercent) {
    Random random = new Random(1);
    return IntStream.range(0, 400)
        .filter(
            pair ->
                Slowdown.between(
                        draw(random, count, 20, spread),
                        draw(random, count, 20 * slowdown, spread),
                        marginPercent,
                        90)
                    .isShown())
        .count();
  }

  @ParameterizedTest
  @CsvSource({"64, 0.02", "64, 0.15", "662, 0.05", "662, 0.4"})
  void aSlowerRunIsFlaggedAndOneOfTheSameDistributionSeldom(int count, double spread) {
    assertThat(flaggedOf400(count, spread, 1.3, Comparison.DEFAULT_MARGIN_PERCENT))
        .isGreaterThan(396);
    assertThat(flaggedOf400(count, spread, 1, Comparison.DEFAULT_MARGIN_PERCENT)).isLessThan(10);
    assertThat(flaggedOf400(count, spread, 1, 0)).isLessThanOrEqualTo(20);
  }

  @Test
  void aWorseTailIsFlaggedThoughTheMedianIsTheSame() {
    double[] spiky = draw(new Random(2), 1000, 20, 0.05);
    IntStream.range(0, 40).forEach(i -> spiky[25 * i] = Double.POSITIVE_INFINITY);
    assertThat(Slowdown.between(draw(new Random(1), 1000, 20, 0.05), spiky, 10, 99).isShown())
        .isTrue();
  }

  private Path certificate(String name, double medianMs) {
    Path file = folder.resolve(name + ".json");
    Path trace = TestTraces.write(folder.resolve("<b>" + name + ".trace.json"));
    CertificateFiles.prepare(file, null, false, List.of())
        .write(
            new Certificate(
                new LatencyClaim(100, 90),
                draw(new Random(1), 100, medianMs, 0.1),
                Circumstances.ofSavedTimes(trace, Scope.Kind.TRACE)));
    return file;
  }

  @Test
  void theCommandExitsWith3NamesWhatDiffersAndPlotsBoth() throws IOException {
    Path quick = certificate("quick", 20);
    Path slow = certificate("slow", 26);
    Path page = folder.resolve("both.html");
    Outcome slower = Cli.run("certify", "--compare", quick, slow, "-o", page);
    assertThat(slower.code()).isEqualTo(3);
    assertThat(slower.out())
        .startsWith("Old: This judges")
        .contains("SLOWER", "trace.name: was <b>quick");
    assertThat(Files.readString(page))
        .containsOnlyOnce("<svg")
        .contains(">old<", ">new<", "&lt;b&gt;")
        .doesNotContain("<b>");
    assertThat(Cli.run("certify", "--compare", slow, quick, "--json").json("slower"))
        .isEqualTo(false);
    Cli.run("certify", "--compare", quick, slow, "--margin", 40).succeeded();

    Outcome released =
        Cli.run(
            "certify",
            "--compare",
            "src/test/resources/certificates/format-1.json",
            certificate("instant", 0.01),
            "--json");
    assertThat(released.json("differences", 0))
        .isEqualTo(Map.of("name", "format", "old", "1", "new", "2"));
    Files.writeString(slow, Files.readString(slow).replace("slow.trace", "other"));
    Cli.run("certify", "--compare", quick, slow).refused("cannot be trusted");
  }
}
