package dev.nadir.geo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.raster.Raster;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Coordinates and true sizes, against PROJ as GDAL runs it. */
class GroundTest {
  @TempDir Path folder;

  private Path georeferencedImage(String crs, double lon, double lat, double pixel)
      throws IOException {
    double[] corner = transform("EPSG:4326", crs, lon, lat);
    Path file = folder.resolve("placed.tif");
    Outcome.of(
            Needs.program("gdal_translate"),
            "-a_srs",
            crs,
            "-a_ullr",
            corner[0],
            corner[1],
            corner[0] + 100 * pixel,
            corner[1] - 80 * pixel,
            Images.write(folder.resolve("plain.png"), 100, 80, (x, y) -> 0),
            file)
        .succeeded();
    return file;
  }

  /** Has GDAL transform points, which are given and returned as x, y, x, y and so on. */
  private double[] transform(String from, String to, double... points) throws IOException {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < points.length; i += 2) {
      lines.append(points[i] + " " + points[i + 1] + "\n");
    }
    ProcessBuilder process =
        new ProcessBuilder(
                Needs.program("gdaltransform"), "-s_srs", from, "-t_srs", to, "-output_xy")
            .redirectInput(Files.writeString(folder.resolve("point"), lines).toFile());
    return Stream.of(Outcome.of(process).succeeded().out().strip().split("\\s+"))
        .mapToDouble(Double::parseDouble)
        .toArray();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "EPSG:32633|14|52|0.1|0.01",
        "EPSG:32750|115|-8|0.1|0.01",
        "EPSG:4326|10|60|0.000002|0.01",
        "EPSG:3857|10|60|0.2|0.01",
        "EPSG:3395|121|14.5|0.1|0.01",
        "EPSG:2263|-74|40.7|0.5|2",
        "EPSG:2193|175|-41|0.3|0.01",
        "EPSG:27700|-2|52|0.25|3",
        "EPSG:3035|5|50|1|0.01",
        "EPSG:2056|8|47|0.1|2",
        "EPSG:28992|5|52|0.1|2",
        "+proj=tmerc +lat_0=31 +lon_0=35.2 +k=1.0000067 +x_0=219529 +y_0=626907 +datum=WGS84"
            + " +units=us-ft|35|32|1|0.01",
        "+proj=utm +zone=12 +south +datum=WGS84 +units=ft|-111|-20|1|0.01",
        "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=1000 +ellps=GRS80|-100|41|1|0.01",
        "+proj=lcc +lat_1=46 +lat_0=46 +lon_0=3 +k_0=0.9998 +datum=WGS84|2|45|1|0.01",
        "+proj=aea +lat_1=29 +lat_2=45 +lat_0=23 +lon_0=-96 +datum=WGS84|-90|35|1|0.01",
        "+proj=merc +lat_ts=41 +lon_0=100 +datum=WGS84|103|43|1|0.01",
        "+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=20 +datum=WGS84|30|-75|1|0.01",
        "+proj=laea +lat_0=10 +lon_0=20 +datum=WGS84|21|11|1|0.01",
        "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel"
            + " +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7|9.5|50|1|0.05"
      })
  void aPixelsPositionAndAreaMatchProj(
      String crs, double lon, double lat, double pixel, double toleranceM) throws IOException {
    Path file = georeferencedImage(crs, lon, lat, pixel);
    Path png = folder.resolve("mask.png");
    Cli.run(
            "segment",
            file,
            "-o",
            png,
            "--model",
            TestModel.anySize().blur(1, 1, 0).save(folder.resolve("m.onnx")),
            "--tile",
            128)
        .succeeded();
    try (Raster raster = Raster.open(file);
        Raster mask = Raster.open(png)) {
      Affine grid = raster.georeference().geotransform().orElseThrow();
      for (Raster read : List.of(raster, mask)) {
        assertThat(read.groundGrid().orElseThrow().lonLat(0, 0))
            .containsExactly(new double[] {lon, lat}, within(toleranceM / 111_000));
      }
      String sidecarCrs = (String) GdalTools.info(png).json("coordinateSystem", "wkt");
      assertThat(transform(sidecarCrs, "EPSG:4326", grid.originX(), grid.originY()))
          .containsExactly(
              transform(crs, "EPSG:4326", grid.originX(), grid.originY()), within(1e-8));

      String equalArea = "+proj=laea +datum=WGS84 +lat_0=" + lat + " +lon_0=" + lon;
      // The far ends of the image's top side and of its left side.
      double[] sides =
          transform(crs, equalArea, grid.x(100, 0), grid.y(100, 0), grid.x(0, 80), grid.y(0, 80));
      AreaGrid areas = raster.areaGrid().orElseThrow();
      assertThat(
              IntStream.range(0, 80).mapToDouble(row -> areas.runAreaM2(row, 0, 100)).sum()
                  / Math.abs(sides[0] * sides[3] - sides[1] * sides[2]))
          .isCloseTo(1, within(2e-4));
    }
  }

  @Test
  void theWholeWorldHasItsArea() {
    Georeference world =
        Georeference.NONE
            .withGeotransform(new Affine(-180, 0.5, 0, -90, 0, 0.5))
            .withCrs(Crs.parse("EPSG:4326").orElseThrow());
    AreaGrid areas =
        new AreaGrid(GroundGrid.fromGeoreference(world, 720, 360).orElseThrow(), 720, 360);
    assertThat(
            IntStream.range(0, 360).mapToDouble(row -> areas.runAreaM2(row, 0, 720)).sum()
                / 510.0656e12)
        .isCloseTo(1, within(1e-4));
  }

  @Test
  @Timeout(value = 20, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void anAbsurdMeridianIsNotProjected() {
    String wkt =
        WktWriter.toText(CrsDefinition.utm(Datum.WGS84, 33, false, 1), 0)
            .replace("central_meridian\",15", "central_meridian\",1e300");
    Georeference absurd =
        Georeference.NONE.withGeotransform(Affine.IDENTITY).withCrs(Crs.parse(wkt).orElseThrow());
    assertThat(GroundGrid.fromGeoreference(absurd, 9, 9).orElseThrow().hasLonLat()).isFalse();
  }
}
