package dev.nadir.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.classes.ClassList;
import dev.nadir.cli.Cli;
import dev.nadir.json.Json;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.locationtech.jts.algorithm.Angle;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.io.WKTReader;

class ReportTest {
  private static final String FORMULA = "=1+1";
  private static final String MARKUP = "<b>Ост 東</b>";

  @TempDir Path folder;

  /**
   * A mask of 4 m pixels in UTM, as another tool might write it: with no names, and values from 10.
   */
  private Path foreignMask() {
    Path picture =
        Images.write(
            folder.resolve("values.png"),
            600,
            400,
            (x, y) -> 0x010101 * (10 + 10 * (Images.patches(3, 37).applyAsInt(x, y) >> 22)));
    return GdalTools.translate(
        picture,
        folder.resolve("theirs.tif"),
        "-b 1 -ot Int16 -a_nodata 40 -a_srs EPSG:32633 -a_ullr 500000 5001600 502400 5000000");
  }

  private static String polygon(String name, String... rings) {
    return "{\"type\":\"Feature\",\"properties\":{\"code\":7,\"ADM2_EN\":"
        + Json.write(name)
        + "},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":["
        + String.join(",", rings)
        + "]}}";
  }

  /** In degrees: one with a hole, one that overlaps it and the map's edge, and one far away. */
  private Path zones() throws IOException {
    return Files.writeString(
        folder.resolve("zones.geojson"),
        "{\"type\":\"FeatureCollection\",\"features\":["
            + String.join(
                ",",
                polygon(
                    FORMULA,
                    "[[15.002,45.155],[15.02,45.156],[15.018,45.166],[15.004,45.164],[15.002,45.155]]",
                    "[[15.008,45.158],[15.012,45.158],[15.011,45.162],[15.008,45.158]]"),
                polygon(MARKUP, "[[15.01,45.15],[15.04,45.16],[15.015,45.163],[15.01,45.15]]"),
                polygon("far", "[[16,46],[16.1,46],[16,46.1],[16,46]]"))
            + "]}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"geojson", "gpkg", "shp"})
  void zoneAreasAreThoseOfGdalsCut(String format) throws IOException {
    Path mask = foreignMask();
    Path zones = folder.resolve("other." + format);
    Outcome.of(
            Needs.program("ogr2ogr"),
            "-t_srs",
            "EPSG:3035",
            "-lco",
            "ENCODING=UTF-8",
            zones,
            zones())
        .succeeded();
    Path csv = folder.resolve("areas.csv");
    Outcome report = Cli.run("report", mask, "--zones", zones, "-o", csv, "--json");
    for (int zone = 0; zone < 2; zone++) {
      Path cut = folder.resolve("cut" + zone + ".tif");
      Outcome.of("gdalwarp", "-q", "-cutline", zones(), "-cwhere", "FID=" + zone, mask, cut)
          .succeeded();
      byte[] values = GdalTools.raw(cut, "-ot Byte");
      for (int index = 0; index < 3; index++) {
        int value = 10 + 10 * index;
        double expectedM2 =
            16.0 * IntStream.range(0, values.length).filter(i -> values[i] == value).count();
        assertThat(report.json("zones", zone, "classes", index, "id")).isEqualTo(value);
        assertThat(report.number("zones", zone, "classes", index, "areaM2"))
            .isCloseTo(expectedM2, Percentage.withPercentage(0.2));
      }
    }
    assertThat(report.out()).contains("1 of 3 zones are off the map", "only partly mapped");
    assertThat(Files.readAllLines(csv))
        .hasSize(10)
        .startsWith("zone,class,area_m2,share")
        .endsWith("far,class 30,0.000,0.000000")
        .anyMatch(line -> line.startsWith("'=1+1,class 10,"))
        .anyMatch(line -> line.startsWith(MARKUP + ","));
  }

  @Test
  void namesStayTextAndThePageStandsAlone() throws IOException {
    Path classes =
        Files.writeString(
            folder.resolve("classes.csv"),
            "id,name\n10," + FORMULA + "\n20," + MARKUP + "\n30,reed\n");
    Path page = folder.resolve("r.html");
    Cli.run(
            "report",
            foreignMask(),
            "--zones",
            zones(),
            "--classes",
            classes,
            "--title",
            "<i>",
            "-o",
            page,
            folder.resolve("r.kmz"),
            folder.resolve("r.csv"))
        .succeeded();
    assertThat(Files.readString(page))
        .contains("&lt;b&gt;Ост 東", "500 m</text>", ">N<", "does not record which model")
        .doesNotContain("<b>", "<i>", "<script", "http");
    assertThat(Outcome.of(Needs.program("unzip"), "-p", folder.resolve("r.kmz"), "doc.kml").out())
        .contains("&amp;lt;b&amp;gt;Ост")
        .doesNotContain("<b>", "<i>");
    assertThat(Files.readString(folder.resolve("r.csv"))).contains("'=1+1,'=1+1,");
  }

  @ParameterizedTest
  @ValueSource(strings = {"kmz", "mbtiles"})
  void gdalFindsThePictureForAPhoneInTheRightPlace(String format) {
    Path mask = foreignMask();
    Path picture = folder.resolve("map." + format);
    Path back = folder.resolve("back.tif");
    Cli.run("report", mask, "-o", picture).succeeded();
    Path colors =
        GdalTools.translate(
            picture, folder.resolve("colors.tif"), format.equals("kmz") ? "-expand rgba" : "");
    Outcome.of(
            "gdalwarp",
            "-q",
            "-t_srs",
            "EPSG:32633",
            "-te",
            500000,
            5000000,
            502400,
            5001600,
            "-tr",
            4,
            4,
            colors,
            back)
        .succeeded();
    byte[] reds = GdalTools.raw(back, "-b 1");
    byte[] expected = GdalTools.raw(mask, "-ot Byte");
    for (int i = 0; i < expected.length; i++) {
      expected[i] =
          (byte) (expected[i] == 40 ? 0 : ClassList.defaultColor(expected[i] / 10 - 1) >> 16);
    }
    assertThat(Images.agreement(reds, expected)).isGreaterThan(0.97);
  }

  @ParameterizedTest
  @ValueSource(strings = {"tif", "png"})
  void aMaskOfNadirsGivesSegmentsOwnFiguresAndPolygons(String format) throws IOException {
    Path image = Needs.shared("rasters/aerial_15cm_alpha.tif");
    Path mask = folder.resolve("mask." + format);
    Path confidence = folder.resolve("sure.tif");
    Outcome mapped =
        Cli.run(
            "segment",
            image,
            "-o",
            mask,
            "--confidence",
            confidence,
            "--polygons",
            folder.resolve("a.geojson"),
            "--min-pixels",
            50,
            "--json");
    Files.deleteIfExists(folder.resolve("mask.tif.aux.xml"));
    Outcome report =
        Cli.run(
            "report",
            mask,
            "--image",
            image,
            "--confidence",
            confidence,
            "--min-pixels",
            50,
            "-o",
            folder.resolve("b.geojson"),
            "-o",
            folder.resolve("r.html"),
            "--json");
    assertThat(report.json("classes")).isEqualTo(mapped.json("classes"));
    assertThat(folder.resolve("b.geojson"))
        .hasSameTextualContentAs(folder.resolve("a.geojson"))
        .content()
        .containsPattern("\"confidence\":0\\.[3-9]");
    assertThat(Files.readString(folder.resolve("r.html")))
        .contains("Made by the model dsanet32", "Confidence", "Resampled from", "image/jpeg")
        .doesNotContain(image.getParent().toString());
  }

  @Test
  void buildingsAreKeptAndSquared() throws Exception {
    // An L of 1,100 m2 with wobbling walls, turned by 25 degrees.
    Path mask =
        Images.writeValues(
            folder.resolve("mask.png"),
            300,
            300,
            (x, y) -> {
              double along = (x - 150) * 0.9063 + (y - 150) * 0.4226 + Math.sin(y / 5.0);
              double across = (y - 150) * 0.9063 - (x - 150) * 0.4226 + Math.sin(x / 6.0);
              return Math.abs(along) < 100 && Math.abs(across) < 80 && (along < 50 || across < -10)
                  ? 1
                  : 0;
            },
            0x00ff00,
            0xff0000);
    Path placed =
        GdalTools.translate(
            mask,
            folder.resolve("mask.tif"),
            "-a_srs EPSG:32633 -a_ullr 500000 5000060 500060 5000000");
    Path classes = Files.writeString(folder.resolve("classes.csv"), "name\nlawn\nbuilding\n");
    Cli.run(
            "report",
            placed,
            "--classes",
            classes,
            "--keep",
            "Building",
            "-o",
            folder.resolve("b.shp"),
            "--square")
        .succeeded();
    List<String> shapes =
        Outcome.of("ogrinfo", "-al", "-q", folder.resolve("b.shp"))
            .out()
            .lines()
            .filter(line -> line.contains("POLYGON"))
            .toList();
    Geometry outline = new WKTReader().read(shapes.get(0));
    Coordinate[] corners = outline.getCoordinates();
    assertThat(shapes).hasSize(1);
    assertThat(corners).hasSize(7);
    assertThat(
            IntStream.range(0, 5)
                .mapToDouble(
                    i ->
                        Math.toDegrees(
                            Angle.angleBetween(corners[i], corners[i + 1], corners[i + 2]))))
        .allMatch(degrees -> Math.abs(degrees - 90) < 0.01);
    assertThat(outline.getArea()).isCloseTo(1100, Percentage.withPercentage(3));
    Cli.run("report", placed, "--keep", "roof", "-o", folder.resolve("c.gpkg"))
        .refused("--keep roof", "class 0, class 1");
  }

  @Test
  void whatCannotBeReportedIsRefusedAndLeavesNoFile() throws IOException {
    Path mask = foreignMask();
    Path plain = Images.write(folder.resolve("plain.png"), 50, 50, (x, y) -> x < 10 ? 0xffffff : 0);
    Path csv = folder.resolve("out.csv");
    Cli.run("report", Needs.shared("rasters/aerial_15cm_alpha.tif"), "-o", csv)
        .refused("not a mask");
    Cli.run("report", mask, "-o", folder.resolve("out.pdf")).refused(".mbtiles");
    Cli.run("report", mask, "--zones", zones(), "--zone-field", "name", "-o", csv)
        .refused("no field 'name'", "ADM2_EN");
    Cli.run("report", plain, "-o", csv, folder.resolve("out.kmz")).refused("no longitudes");
    Cli.run("report", mask, "-o", mask, "--force").refused("is also the input");
    assertThat(Cli.names(folder)).noneMatch(name -> name.startsWith("out") || name.startsWith("."));
    assertThat(
            Cli.run("report", plain, "-o", folder.resolve("plain.html"), "--json")
                .number("classes", 1, "share"))
        .isEqualTo(0.2);
  }

  @Test
  void anAreaOfInterestKeepsTheWholeImagesClassesAndSkipsTheTilesOutside() throws IOException {
    Path image =
        GdalTools.translate(
            Images.write(folder.resolve("a.png"), 600, 400, Images.patches(1, 20)),
            folder.resolve("a.tif"),
            "-a_srs EPSG:32633 -a_ullr 500000 5001600 502400 5000000");
    List<Object> segment = List.of("segment", image, "--tile", 64, "--overlap", 16, "--json", "-o");
    Outcome whole = Cli.run(segment, folder.resolve("whole.tif"));
    Outcome inside = Cli.run(segment, folder.resolve("inside.tif"), "--area", zones());
    Outcome.of(
            "gdalwarp",
            "-q",
            "-cutline",
            zones(),
            folder.resolve("whole.tif"),
            folder.resolve("cut.tif"))
        .succeeded();
    assertThat(
            Images.agreement(
                GdalTools.raw(folder.resolve("inside.tif"), ""),
                GdalTools.raw(folder.resolve("cut.tif"), "")))
        .isGreaterThan(0.9995);
    assertThat(inside.number("tilesSkipped"))
        .isGreaterThan(10)
        .isEqualTo(whole.number("tiles") - inside.number("tiles"));
  }
}
