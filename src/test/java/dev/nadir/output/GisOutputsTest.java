package dev.nadir.output;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.json.Json;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What GDAL reads from Nadir's outputs. */
class GisOutputsTest {
  private static final String ODD_NAME = "forêt <&> 水";

  @TempDir Path folder;

  private Outcome segment(Object... options) {
    Path model =
        TestModel.anySize()
            .blur(1, 1, 0)
            .metadata("class_names", Json.write(List.of("ground", ODD_NAME, "lake")))
            .save(folder.resolve("m.onnx"));
    return Cli.run(
        "segment",
        Scene.geoTiff(folder.resolve("in.tif"), ""),
        "--model",
        model,
        "-o",
        folder.resolve("mask.tif"),
        List.of(options));
  }

  @Test
  void aMaskHasClassNamesAndAnAttributeTable() throws IOException {
    Files.writeString(
        folder.resolve("mask.tif.aux.xml"), "left by a GIS, after its mask was deleted");
    segment().succeeded();
    Outcome info = GdalTools.info(folder.resolve("mask.tif"));
    assertThat(info.json("bands", 0, "categories")).isEqualTo(List.of("ground", ODD_NAME, "lake"));
    assertThat(Outcome.of("gdalinfo", folder.resolve("mask.tif")).out())
        .contains("<Name>Class</Name>", "<F>lake</F>");
  }

  @ParameterizedTest
  @ValueSource(strings = {"shp", "kml"})
  void polygonsBurnBackToTheMask(String extension) {
    Path polygons = folder.resolve("out." + extension);
    segment("--polygons", polygons).succeeded();
    Path utm = folder.resolve("utm.gpkg");
    Outcome.of(Needs.program("ogr2ogr"), "-t_srs", "EPSG:32633", utm, polygons).succeeded();
    Path burned = folder.resolve("burned.tif");
    Outcome.of(
            "gdal_rasterize",
            "-a",
            "class_id",
            "-init",
            255,
            "-ot",
            "Byte",
            "-te",
            500_000,
            5_000_000,
            500_096,
            5_000_064,
            "-tr",
            1,
            1,
            utm,
            burned)
        .succeeded();
    assertThat(GdalTools.raw(burned, "")).isEqualTo(Scene.classes());
    assertThat(Outcome.of("ogrinfo", "-al", polygons).out())
        .contains("class_name (String) = " + ODD_NAME, "area_m2 (Real) = 768.6");
  }

  @Test
  void noPartOfAShapefileIsReplacedUnaskedOrLeftStale() throws IOException {
    Path table = Files.writeString(folder.resolve("out.dbf"), "mine");
    segment("--polygons", folder.resolve("out.shp")).refused("out.dbf", "--force");
    assertThat(table).hasContent("mine");
    segment("--polygons", folder.resolve("out.shp"), "--force").succeeded();
    Path index = Files.writeString(folder.resolve("out.qix"), "an index of the old shapes");
    segment("--polygons", folder.resolve("out.shp"), "--force").succeeded();
    assertThat(index).doesNotExist();
  }
}
