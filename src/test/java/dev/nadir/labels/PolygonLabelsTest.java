package dev.nadir.labels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.json.Json;
import dev.nadir.raster.Raster;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PolygonLabelsTest {
  private static final ClassList CLASSES = ClassList.numbered(3);
  @TempDir Path folder;

  private Path image() {
    return GdalTools.translate(
        Images.write(folder.resolve("plain.png"), 120, 90, (x, y) -> 0),
        folder.resolve("image.tif"),
        "-a_srs EPSG:32633 -a_ullr 500000 5000090 500120 5000000");
  }

  private Path write(String features) throws IOException {
    return Files.writeString(
        folder.resolve("utm.geojson"),
        "{\"type\":\"FeatureCollection\",\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"urn:ogc:def:crs:EPSG::32633\"}},\"features\":["
            + features
            + "]}");
  }

  private static String feature(Object label, String type, Object coordinates) {
    return Json.write(
        Map.of(
            "type",
            "Feature",
            "properties",
            Map.of("Class", label),
            "geometry",
            Map.of("type", type, "coordinates", coordinates)));
  }

  private static List<List<Double>> star(Random random, double x, double y, double radius) {
    List<List<Double>> ring = new ArrayList<>();
    for (int i = 0; i < 9; i++) {
      double reach = radius * random.nextDouble(0.5, 1);
      ring.add(List.of(x + reach * Math.cos(i * 0.698), y + reach * Math.sin(i * 0.698)));
    }
    ring.add(ring.get(0));
    return ring;
  }

  private static byte[] read(Path labels, Path image) {
    try (Raster raster = Raster.open(image)) {
      return LabelReader.forPredictions(List.of(labels), LabelTable.of(CLASSES))
          .open(labels, raster)
          .read(raster.bounds());
    }
  }

  @Test
  void polygonsWithHolesAreBurnedAsGdalBurnsThemInEitherSystem() throws IOException {
    Random random = new Random(2);
    Path utm =
        write(
            IntStream.range(0, 12)
                .mapToObj(
                    i -> {
                      double x = 500_000 + random.nextDouble(120);
                      double y = 5_000_000 + random.nextDouble(90);
                      return feature(
                          i % 3, "Polygon", List.of(star(random, x, y, 30), star(random, x, y, 9)));
                    })
                .collect(Collectors.joining(",")));
    Path burned = folder.resolve("burned.tif");
    Outcome.of(
            Needs.program("gdal_rasterize"),
            "-a",
            "Class",
            "-init",
            255,
            "-ot",
            "Byte",
            "-te",
            500_000,
            5_000_000,
            500_120,
            5_000_090,
            "-ts",
            120,
            90,
            utm,
            burned)
        .succeeded();
    Path degrees = folder.resolve("degrees.geojson");
    Outcome.of("ogr2ogr", "-lco", "RFC7946=YES", "-lco", "COORDINATE_PRECISION=12", degrees, utm)
        .succeeded();
    Path image = image();
    assertThat(read(utm, image))
        .contains(0, 1, 2, 255)
        .isEqualTo(GdalTools.raw(burned, ""))
        .isEqualTo(read(degrees, image));
  }

  @Test
  void mistakesAreNamed() {
    Path image = image();
    List<?> here = List.of(star(new Random(1), 500_050, 5_000_050, 20));
    assertThatThrownBy(() -> read(write(feature("lake", "Polygon", here)), image))
        .hasMessageContaining("unknown class 'lake'");
    assertThatThrownBy(() -> read(write(feature(1, "Point", List.of(1, 2))), image))
        .hasMessageContaining("is a Point");
    assertThatThrownBy(
            () -> read(write(feature(1, "Polygon", List.of(List.of(List.of(1))))), image))
        .hasMessageContaining("feature 1 is not valid GeoJSON");
    assertThatThrownBy(
            () ->
                read(
                    write(
                        feature(
                            1, "Polygon", List.of(star(new Random(1), 400_000, 5_000_050, 20)))),
                    image))
        .hasMessageContaining("none of its polygons lies on");
  }
}
