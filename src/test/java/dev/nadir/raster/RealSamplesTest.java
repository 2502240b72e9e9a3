package dev.nadir.raster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bands, no-data and containers as other programs write them. */
class RealSamplesTest {
  @TempDir Path folder;

  private Outcome segment(Path image, Object... options) {
    return Cli.run(
        "segment",
        image,
        "--model",
        Scene.model(folder.resolve("m.onnx")),
        "-o",
        folder.resolve("mask.png"),
        "--force",
        "--json",
        List.of(options));
  }

  private byte[] mask() {
    return Images.values(folder.resolve("mask.png"));
  }

  /**
   * The scene as a GeoTIFF, changed by a line of Python in which {@code image} is GDAL's dataset.
   */
  private Path edited(String options, String python) {
    Path file = Scene.geoTiff(folder.resolve("in.tif"), options);
    Outcome.of(
            Needs.python(),
            "-c",
            "import sys, numpy\nfrom osgeo import gdal\nimage = gdal.Open(sys.argv[1], 1)\n"
                + python
                + "\nimage = None",
            file)
        .succeeded();
    return file;
  }

  private static String doubts(Outcome run) {
    return run.json("doubts").toString();
  }

  @Test
  void nanIsNoDataThoughNoneIsDeclared() {
    segment(
            edited(
                "-ot Float32",
                "for band in 1, 2, 3: image.GetRasterBand(band).WriteArray(numpy.full((1, 96),"
                    + " numpy.nan))"))
        .succeeded();
    byte[] expected = Scene.classes();
    Arrays.fill(expected, 0, Scene.WIDTH, (byte) 255);
    assertThat(mask()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"Byte, 1", "UInt16, 255", "UInt16, 65535", "Float32, 1"})
  void alphaOfAnyTypeAndRangeMasks(String type, int opaque) {
    segment(
            edited(
                "-ot " + type + " -b 1 -b 2 -b 3 -b 3 -colorinterp_4 alpha",
                "alpha = numpy.full((64, 96), "
                    + opaque
                    + "); alpha[0] = 0; image.GetRasterBand(4).WriteArray(alpha)"))
        .succeeded();
    byte[] expected = Scene.classes();
    Arrays.fill(expected, 0, Scene.WIDTH, (byte) 255);
    assertThat(mask()).isEqualTo(expected);
  }

  @Test
  void infraredThatIsTaggedAsAlphaIsDoubtedAndCanBeOverridden() {
    Path image =
        edited(
            "-b 1 -b 2 -b 3 -b 3 -colorinterp_4 alpha",
            "image.GetRasterBand(4).WriteArray(numpy.arange(64 * 96).reshape(64, 96) % 200)");
    assertThat(doubts(segment(image))).contains("alpha-is-data");
    segment(image, "--nodata", "none").succeeded();
    assertThat(mask()).isEqualTo(Scene.classes());
  }

  @Test
  void anUndeclaredCollarIsDoubtedUntilItsValueIsGiven() {
    Path image =
        GdalTools.translate(
            Scene.geoTiff(folder.resolve("inner.tif"), ""),
            folder.resolve("in.tif"),
            "-srcwin -40 -40 176 144");
    assertThat(segment(image).json("notes").toString()).contains("--nodata 0");
    assertThat(segment(image, "--nodata", 0).number("classes", 0, "pixels"))
        .isEqualTo(96 * 64 - 2 * 32 * 24);
  }

  @Test
  void aBundledModelLeavesOutABlackCollarWithItsJpegFringe() {
    Path image = Needs.shared("flights/brighton/orthophoto.tif");
    Outcome run = Cli.run("segment", image, "-o", folder.resolve("mask.tif"), "--json");
    assertThat(run.json("notes").toString()).contains("--nodata none");
    // The picture shows 0.51 ha, of which the lake is under 3 % and the paving over a fifth.
    assertThat(IntStream.range(0, 5).mapToDouble(id -> run.number("classes", id, "areaM2")).sum())
        .isBetween(5050.0, 5200.0);
    assertThat(run.number("classes", 4, "areaM2")).isBetween(50.0, 160.0);
    assertThat(run.number("classes", 2, "areaM2")).isGreaterThan(1100);
  }

  @Test
  void describedBandsAreReadAsTheirColours() {
    Outcome run =
        segment(
            edited(
                "-b 3 -b 2 -b 1 -b 1 -co PHOTOMETRIC=MINISBLACK -colorinterp"
                    + " gray,undefined,undefined,undefined",
                "for band, name in enumerate(['B2 Blue', 'green', 'Red (668 nm)', 'Red edge']):"
                    + " image.GetRasterBand(band + 1).SetDescription(name)"));
    assertThat(run.json("notes").toString()).contains("3 (Red (668 nm))");
    assertThat(mask()).isEqualTo(Scene.classes());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-of GPKG -co TILE_FORMAT=PNG",
        "-of GPKG -co TILE_FORMAT=JPEG -co QUALITY=100",
        "-of GPKG -co TILE_FORMAT=WEBP -co QUALITY=100"
      })
  void aGeoPackageIsAnImage(String options) throws IOException {
    Path image = Scene.geoTiff(folder.resolve("in.gpkg"), options);
    assertThat(segment(image).number("classes", 1, "areaM2")).isCloseTo(32 * 24, within(20.0));
    assertThat(Images.agreement(mask(), Scene.classes())).isGreaterThan(0.99);
    if (options.endsWith("PNG")) {
      Fuzz.run(image, () -> RgbImage.read(image, ReadOptions.COLORS));
    }
  }

  @Test
  void mbtilesAreAnImageInWebMercator() {
    Path tiles =
        GdalTools.translate(
            Scene.geoTiff(folder.resolve("in.tif"), ""),
            folder.resolve("in.mbtiles"),
            "-of MBTILES");
    assertThat(segment(tiles).number("classes", 1, "areaM2")).isCloseTo(32 * 24, within(50.0));
  }

  @Test
  void aThumbnailThatComesFirstIsPassedOver() {
    Path file = Scene.geoTiff(folder.resolve("in.tif"), "-outsize 24 16");
    Scene.geoTiff(file, "-co APPEND_SUBDATASET=YES");
    segment(file).succeeded();
    assertThat(mask()).isEqualTo(Scene.classes());
  }

  @Test
  void aDamagedJpegAndAMaskAreDoubted() throws IOException {
    Path photo = Images.write(folder.resolve("a.jpg"), 400, 300, Images.patches(1, 9));
    assertThat(doubts(segment(photo))).doesNotContain("damaged");
    byte[] bytes = Files.readAllBytes(photo);
    Arrays.fill(bytes, bytes.length / 2, bytes.length / 2 + 2000, (byte) 0);
    assertThat(doubts(segment(Files.write(photo, bytes)))).contains("damaged-image");
    assertThat(
            doubts(segment(Images.writeValues(folder.resolve("ids.png"), 96, 64, Scene::classAt))))
        .contains("not-a-picture");
  }

  @Test
  void aFolderHasOneStretchAndItsSharesCoverFinishedImagesToo() throws IOException {
    Path tiles = Files.createDirectory(folder.resolve("tiles"));
    Scene.geoTiff(tiles.resolve("dark.tif"), "-ot UInt16 -scale 0 255 0 1000");
    Path bright =
        Scene.geoTiff(
            tiles.resolve("bright.tif"), "-ot UInt16 -scale 0 255 0 4000 -srcwin 0 0 48 32");
    List<Object> command =
        List.of(
            "segment",
            tiles,
            "--model",
            Scene.model(folder.resolve("m.onnx")),
            "-o",
            folder.resolve("maps"));
    String first = Cli.run(command).succeeded().out();
    assertThat(first).contains("One stretch", "0,4095");
    Files.setLastModifiedTime(bright, FileTime.fromMillis(0));
    assertThat(Cli.run(command).succeeded().out())
        .contains("1 skipped")
        .contains(
            first
                .lines()
                .filter(line -> line.contains("%"))
                .filter(line -> line.startsWith(" "))
                .toList());
  }
}
