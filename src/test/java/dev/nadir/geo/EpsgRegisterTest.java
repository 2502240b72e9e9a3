package dev.nadir.geo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Some hundreds of the register's systems, against PROJ as GDAL runs it. */
class EpsgRegisterTest {
  /** The Czech, Israeli, Dutch, German, Swiss, British and New York systems. */
  private static final List<Integer> WELL_KNOWN =
      List.of(5514, 2039, 28992, 31467, 2056, 27700, 2263);

  private record Sample(int code, double x, double y, double lon, double lat, String esriText) {
    static Sample parse(String line) {
      String[] cells = line.split("\t", -1);
      double[] numbers = Stream.of(cells).limit(5).mapToDouble(Double::parseDouble).toArray();
      return new Sample((int) numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], cells[5]);
    }

    Optional<LonLatTransform> transform(String crsText) {
      return Crs.parse(crsText).flatMap(crs -> LonLatTransform.around(crs, x, y));
    }

    boolean isWithinAMetre(String crsText) {
      double[] found =
          transform(crsText).map(known -> known.toLonLat(x, y)).orElse(new double[] {0, 100});
      return 111_000
              * Math.hypot(
                  found[1] - lat,
                  Math.IEEEremainder(found[0] - lon, 360) * Math.cos(Math.toRadians(lat)))
          < 1;
    }
  }

  @Test
  void systemsAreWithinAMetreOfProjByCodeAndAsEsriWritesThem() {
    List<Sample> samples =
        Outcome.of(Needs.python(), "src/test/python/epsg_points.py", 13, WELL_KNOWN)
            .succeeded()
            .out()
            .lines()
            .map(Sample::parse)
            .toList();
    List<Sample> right =
        samples.stream().filter(sample -> sample.isWithinAMetre("EPSG:" + sample.code)).toList();
    assertThat(samples).hasSizeGreaterThan(350);
    // The rest have other shifts in GDAL's older register, or a projection that Nadir lacks.
    assertThat(right.size()).isGreaterThan(samples.size() * 98 / 100);
    assertThat(right).extracting(Sample::code).containsAll(WELL_KNOWN);
    assertThat(right)
        .allMatch(sample -> sample.esriText.isEmpty() || sample.isWithinAMetre(sample.esriText));
  }

  @Test
  void aDatumThatNeedsAGridSaysHowFarOffItMayBe() {
    assertThat(
            LonLatTransform.around(Crs.parse("EPSG:27700").orElseThrow(), 400_000, 300_000)
                .orElseThrow()
                .inaccuracy()
                .orElseThrow())
        .contains("grid", "about 2 m");
    assertThat(
            LonLatTransform.around(Crs.parse("EPSG:25832").orElseThrow(), 500_000, 5_500_000)
                .orElseThrow()
                .inaccuracy())
        .isEmpty();
  }
}
