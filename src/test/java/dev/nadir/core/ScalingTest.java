package dev.nadir.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bands, sample ranges, orientation, ground resolution, flips and confidence. */
class ScalingTest {
  @TempDir Path folder;

  private TestModel model = TestModel.anySize().blur(1, 1, 0);

  private Outcome segment(Path image, Object... options) {
    return Cli.run(
        "segment",
        image,
        "-o",
        folder.resolve("mask.png"),
        "--force",
        "--json",
        "--model",
        model.save(folder.resolve("m.onnx")),
        List.of(options));
  }

  private byte[] mask(Path image, Object... options) {
    segment(image, options).succeeded();
    return Images.values(folder.resolve("mask.png"));
  }

  @Test
  void paintedStrokesKeepTheirChannels() {
    Path image = Needs.shared("rasters/uav_2cm_rgba_deflate_pred2.tif");
    byte[] rgb = GdalTools.raw(image, "-b 1 -b 2 -b 3");
    byte[] mask = mask(image);
    byte[] swapped = mask(image, "--bands", "3,2,1");
    int[] red =
        IntStream.range(0, mask.length)
            .filter(
                i ->
                    (rgb[3 * i] & 0xff) > 200
                        && (rgb[3 * i + 1] & 0xff) < 50
                        && (rgb[3 * i + 2] & 0xff) < 50)
            .toArray();
    assertThat(red.length).isGreaterThan(100);
    assertThat(Arrays.stream(red).allMatch(i -> mask[i] == 0 && swapped[i] == 2)).isTrue();
    segment(image, "--bands", "1,2,5").refused("4 band(s)", "band 5");
  }

  @Test
  void sixteenBitsWithTheirRangeAreTheirEightBitSource() {
    Path deep = Needs.shared("rasters/derived_uint16_bigendian_lzw_pred2.tif");
    byte[] source =
        Images.rgb(
            RgbImage.read(Needs.shared("rasters/aerial_15cm_nodata.tif"), ReadOptions.COLORS));
    assertThat(
            Images.rgb(
                RgbImage.read(
                    deep,
                    new ReadOptions(List.of(), new SampleRange(0, 4080), ReadOptions.Mode.COLORS))))
        .isEqualTo(source);
    assertThat(segment(deep).json("range")).isEqualTo(List.of(0.0, 4095.0));
    assertThat(Cli.run("segment", deep, "-o", folder.resolve("other.tif")).out())
        .contains("stretched from the range 0,4095");
    segment(deep, "--range", "9,1").refused("--range");
  }

  @Test
  void oneStretchServesTheWholeImageHoweverItIsStored() {
    Path ramp =
        Images.write(folder.resolve("ramp.png"), 1200, 1000, (x, y) -> x * 255 / 1199 * 0x010101);
    model =
        TestModel.anySize()
            .op("Mul", List.of(Tensors.ofFloats("", new float[] {0, 1, 0}, 1, 3, 1, 1)))
            .op("Add", List.of(Tensors.ofFloats("", new float[] {0.5f, 0, 0}, 1, 3, 1, 1)));
    byte[] tiled =
        mask(
            GdalTools.translate(
                ramp,
                folder.resolve("tiles.tif"),
                "-ot UInt16 -scale 0 255 6000 9000 -co TILED=YES"),
            "--tile",
            256);
    assertThat(
            mask(
                GdalTools.translate(
                    ramp, folder.resolve("strips.tif"), "-ot UInt16 -scale 0 255 6000 9000"),
                "--tile",
                256))
        .isEqualTo(tiled);
    assertThat(Arrays.copyOfRange(tiled, 0, 590)).containsOnly(0);
    assertThat(Arrays.copyOfRange(tiled, 610, 1200)).containsOnly(1);
  }

  @Test
  void aFourthBandIsAHoleOnlyWhenItIsAlphaAndNotAskedFor() {
    Path source =
        Images.writeArgb(
            folder.resolve("source.png"), 2, 1, (x, y) -> x == 0 ? 0x0000ff00 : 0xff008000);
    Path alpha = GdalTools.translate(source, folder.resolve("alpha.tif"), "");
    assertThat(mask(alpha)).containsExactly(255, 1);
    assertThat(mask(alpha, "--bands", "4,1,2")).containsExactly(2, 0);
    assertThat(
            mask(
                GdalTools.translate(source, folder.resolve("nir.tif"), "-colorinterp_4 undefined")))
        .containsExactly(1, 1);
  }

  @Test
  void aPhotoIsTurnedUprightAndSoIsItsMask() throws IOException {
    byte[] jpeg =
        Files.readAllBytes(
            Images.write(
                folder.resolve("side.jpg"), 64, 32, (x, y) -> x < 32 ? 0xff0000 : 0x0000ff));
    byte[] orientation6 =
        HexFormat.of()
            .parseHex("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000");
    Path turned =
        Files.write(
            folder.resolve("turned.jpg"),
            ByteBuffer.allocate(jpeg.length + orientation6.length)
                .put(jpeg, 0, 2)
                .put(orientation6)
                .put(jpeg, 2, jpeg.length - 2)
                .array());
    byte[] mask = mask(turned);
    assertThat(Images.read(folder.resolve("mask.png")).getWidth()).isEqualTo(32);
    assertThat(List.of(mask[31], mask[63 * 32])).containsExactly((byte) 0, (byte) 2);
  }

  @ParameterizedTest
  @CsvSource({
    "EPSG:32633, 500000, 0, 0.05, 0.05",
    "EPSG:2263, 1000000, 200000, 0.16404, 0.16404",
    "EPSG:4326, 10, 60, 0.000000896, 0.000000449",
    "EPSG:3857, 0, 8399738, 0.09975, 0.09992"
  })
  void fiveCentimetresAreFiveInAnyUnitsAndTheMaskStaysOnItsGrid(
      String crs, double x, double y, double across, double down) {
    IntBinaryOperator id = (column, row) -> column < 300 && row < 200 ? 0 : column < 300 ? 1 : 2;
    Path png =
        Images.writeArgb(
            folder.resolve("a.png"),
            1001,
            603,
            (column, row) ->
                (column == 777 ? 0 : 0xff000000) | 0xff0000 >> (8 * id.applyAsInt(column, row)));
    Path image =
        GdalTools.translate(
            png,
            folder.resolve("a.tif"),
            "-a_srs "
                + crs
                + " -a_ullr "
                + x
                + " "
                + y
                + " "
                + (x + 1001 * across)
                + " "
                + (y - 603 * down));
    byte[] expected =
        Images.values(
            Images.writeValues(
                folder.resolve("ids.png"),
                1001,
                603,
                (column, row) -> column == 777 ? 255 : id.applyAsInt(column, row)));
    model.metadata("resolution", "20");

    assertThat(segment(image, "--tile", 64).succeeded().out()).contains("which is 250 x 151 px");
    assertThat(Images.agreement(Images.values(folder.resolve("mask.png")), expected))
        .isGreaterThan(0.998);
    assertThat(Images.agreement(mask(image, "--gsd", "3.5"), expected)).isGreaterThan(0.999);
    assertThat(mask(image, "--gsd", "native")).isEqualTo(expected);
    assertThat(segment(png).succeeded().out()).contains("was not resampled");
    segment(png, "--gsd", 20).refused("a.png", "--gsd");
    segment(image, "--gsd", 0.01).refused("16 times finer");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-q", "-ro"})
  void anOverviewIsReadWhereItIsFineEnough(String where) throws IOException {
    String placed = "-a_srs EPSG:32633 -a_ullr 500000 40 500040 0";
    Path image =
        GdalTools.translate(
            Images.write(
                folder.resolve("a.png"),
                400,
                400,
                (x, y) -> x % 2 == 1 && y % 2 == 1 ? 0x0000ff : 0xff0000),
            folder.resolve("a.tif"),
            placed);
    // An overview that holds one pixel in four, and so tells itself from an average.
    Outcome.of(Needs.program("gdaladdo"), where, "-r", "nearest", image, 2).succeeded();
    byte[] sampled = GdalTools.raw(image, "-oo OVERVIEW_LEVEL=0 -srcwin 5 5 1 1");
    try (Raster raster = Raster.open(image)) {
      PixelBuffer canvas = PixelBuffer.allocate(1, 1);
      raster.resampled(100, 100).read(new Window(5, 5, 1, 1), canvas, 0, 0);
      assertThat(canvas.samples()).isEqualTo(ByteBuffer.wrap(sampled));
      raster.resampled(201, 201).read(new Window(100, 100, 1, 1), canvas, 0, 0);
      assertThat(canvas.samples()).isEqualTo(ByteBuffer.wrap(new byte[] {(byte) 191, 0, 64}));
    }
  }

  @Test
  void flipsAreAveragedAndConfidenceIsTheWinnersProbability() {
    model =
        TestModel.anySize()
            .randomConv(3, 4, 3, 1)
            .op("Mul", List.of(Tensors.ofFloats("", new float[] {5})));
    IntBinaryOperator rgb = Images.patches(1, 4);
    float[] mean = new float[4 * 64 * 64];
    for (int view = 0; view < 4; view++) {
      int across = view % 2 * 63;
      int down = view / 2 * 63;
      float[] scores =
          PlainRuntime.run(model.onnx(), 64, 64, (x, y) -> rgb.applyAsInt(x ^ across, y ^ down))
              .values();
      IntStream.range(0, mean.length).forEach(i -> mean[i] += scores[i ^ across ^ down << 6] / 4);
    }
    Path image =
        Images.writeArgb(
            folder.resolve("a.png"),
            64,
            64,
            (x, y) -> (x + y == 0 ? 0 : 0xff000000) | rgb.applyAsInt(x, y));
    byte[] mask = mask(image, "--tile", 64, "--tta", "--confidence", folder.resolve("sure.tif"));
    assertThat(
            Images.agreement(
                mask, new PlainRuntime.Result(new long[] {1, 4, 64, 64}, mean).argMax(false)))
        .isGreaterThan(0.999);
    FloatBuffer sure =
        ByteBuffer.wrap(GdalTools.raw(folder.resolve("sure.tif"), ""))
            .order(ByteOrder.nativeOrder())
            .asFloatBuffer();
    assertThat((double) sure.get(0))
        .isEqualTo(GdalTools.info(folder.resolve("sure.tif")).number("bands", 0, "noDataValue"));
    IntStream.range(1, mask.length)
        .forEach(
            i ->
                assertThat((double) sure.get(i))
                    .isCloseTo(
                        Math.exp(mean[mask[i] * 4096 + i])
                            / IntStream.range(0, 4)
                                .mapToDouble(id -> Math.exp(mean[id * 4096 + i]))
                                .sum(),
                        within(0.003)));
    GdalTools.assertValidCog(folder.resolve("sure.tif"));
  }

  @Test
  void aSparseRasterRunsInASmallHeapAndItsEmptyTilesNeverReachTheModel() {
    Outcome run =
        Outcome.of(
            Cli.process(
                List.of("-Xmx256m"),
                "segment",
                Needs.shared("rasters/sparse_20480_webp_bigtiff.tif"),
                "-o",
                folder.resolve("mask.tif"),
                "--json"));
    // Its few stored tiles are fully transparent too.
    assertThat(List.of(run.json("tiles"), run.json("tilesSkipped"))).containsExactly(0, 46 * 46);
  }
}
