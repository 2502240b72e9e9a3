package dev.nadir.raster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.geo.Georeference;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks rasters that give unstretched floats against what GDAL reads from the same files. */
class FloatBandsTest {
  private static final int WIDTH = 196;
  private static final int HEIGHT = 98;

  @TempDir Path folder;

  /** Has GDAL write a file from an RGBA picture whose top left corner is black and transparent. */
  private Path image(String options) {
    Path source =
        Images.writeArgb(
            folder.resolve("source.png"),
            WIDTH,
            HEIGHT,
            (x, y) -> x < 40 && y < 30 ? 0 : 0xff080808 | Images.patches(1, 7).applyAsInt(x, y));
    return GdalTools.translate(source, folder.resolve("image.tif"), options);
  }

  private static String bandOptions(String digits) {
    return digits.replaceAll(".", " -b $0");
  }

  private static float[] toFloats(ByteBuffer bytes) {
    float[] floats = new float[bytes.capacity() / Float.BYTES];
    bytes.order(ByteOrder.nativeOrder()).asFloatBuffer().get(floats);
    return floats;
  }

  private static float[] readByGdal(Path file, String options) {
    return toFloats(ByteBuffer.wrap(GdalTools.raw(file, "-ot Float32 " + options)));
  }

  /** Reads the whole raster as two windows, so that the second has an offset. */
  private static float[] read(Raster raster) {
    PixelBuffer buffer = PixelBuffer.allocate(raster.width(), raster.height(), raster.format());
    int split = raster.width() / 3;
    raster.read(Window.fromCorners(0, 0, split, raster.height()), buffer, 0, 0);
    raster.read(Window.fromCorners(split, 0, raster.width(), raster.height()), buffer, split, 0);
    return toFloats(buffer.samples());
  }

  @ParameterizedTest
  @CsvSource({
    "1, -ot UInt16 -scale 0 255 0 60000",
    "1, -ot Float32 -scale 0 255 -1 1 -co COMPRESS=DEFLATE -co PREDICTOR=3",
    "1232, -ot UInt16 -scale 0 255 0 4080 -co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=32",
    "1232, -ot Float32 -scale 0 255 0 0.9 -co INTERLEAVE=BAND -co ENDIANNESS=BIG",
    "12312, -ot Int16 -scale 0 255 -3000 3000 -co COMPRESS=LZW -co PREDICTOR=2",
    "12312, -ot UInt16 -scale 0 255 0 65535 -co INTERLEAVE=BAND",
    "12312, -ot Float32 -scale 0 255 0 0.9 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16",
    "123, -ot UInt16 -scale 0 255 0 9000 -of PNG"
  })
  void everyBandIsAsGdalReadsIt(String bands, String options) {
    Path file = image(bandOptions(bands) + " " + options);
    try (Raster raster = Raster.open(file, ReadOptions.FLOATS)) {
      assertThat(raster.format()).isEqualTo(new SampleFormat(bands.length(), SampleType.FLOAT32));
      float[] expected = readByGdal(file, "");
      assertThat(read(raster)).isEqualTo(expected);
      assertThat(read(raster.withGeoreference(Georeference.NONE))).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @CsvSource({"-ot UInt16, PART", "-ot UInt16 -a_nodata 0, PART", "-ot Float32, PART"})
  void alphaIsLeftOutUnlessItIsChosen(String options, Validity validity) {
    Path file =
        image(bandOptions("12314") + " -colorinterp red,green,blue,undefined,alpha " + options);
    try (Raster raster = Raster.open(file, ReadOptions.FLOATS);
        Raster chosen = Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(5, 2)))) {
      assertThat(read(raster)).isEqualTo(readByGdal(file, bandOptions("1234")));
      assertThat(raster.validity(raster.bounds())).isEqualTo(validity);
      assertThat(read(chosen)).isEqualTo(readByGdal(file, bandOptions("52")));
    }
  }

  @Test
  void noDataIsWhereGdalFindsItAndReadsAsZero() {
    Path file = image(bandOptions("1232") + " -ot Int16 -scale 0 255 -9999 9999 -a_nodata -9999");
    byte[] valid = GdalTools.raw(file, "-ot Byte -b mask,1");
    float[] expected = readByGdal(file, "");
    byte[] expectedNoData = new byte[valid.length];
    for (int pixel = 0; pixel < valid.length; pixel++) {
      if (valid[pixel] == 0) {
        expectedNoData[pixel] = Validity.NO_DATA;
        Arrays.fill(expected, 4 * pixel, 4 * pixel + 4, 0);
      }
    }
    try (Raster raster = Raster.open(file, ReadOptions.FLOATS)) {
      byte[] noData = new byte[valid.length];
      raster.readNoData(raster.bounds(), noData);
      assertThat(noData).isEqualTo(expectedNoData).contains(Validity.NO_DATA);
      assertThat(read(raster)).isEqualTo(expected);
    }
  }

  @Test
  void samplesThatAreNotFiniteReadAsZero() throws IOException {
    Path file = image("-b 1 -ot Float32 -outsize 2 1 -scale 0 255 7 7");
    // GDAL puts the samples of so small a file at its end.
    ByteBuffer tiff = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
    assertThat(tiff.getFloat(tiff.limit() - 8)).isEqualTo(7);
    tiff.putFloat(tiff.limit() - 8, Float.NaN).putFloat(tiff.limit() - 4, Float.NEGATIVE_INFINITY);
    try (Raster raster = Raster.open(Files.write(file, tiff.array()), ReadOptions.FLOATS)) {
      assertThat(read(raster)).containsExactly(0, 0);
    }
  }

  /** A factor of 49 takes OpenCV's general path, as 1 / (1.0 / 49) is not exactly 49. */
  @ParameterizedTest
  @CsvSource({
    "1, 98, 49, average",
    "1232, 28, 14, average",
    "12312, 4, 2, average",
    "12312, 392, 196, bilinear"
  })
  void resamplingMatchesGdals(String bands, int width, int height, String method) {
    Path file = image(bandOptions(bands) + " -ot Float32 -scale 0 255 -1000 1000");
    float[] expected = readByGdal(file, "-r " + method + " -outsize " + width + " " + height);
    try (Raster raster = Raster.open(file, ReadOptions.FLOATS)) {
      float[] actual = read(raster.resampled(width, height));
      assertThat(actual).hasSameSizeAs(expected);
      assertThat(
              IntStream.range(0, actual.length)
                  .mapToDouble(i -> Math.abs(actual[i] - expected[i]))
                  .max()
                  .orElseThrow())
          .isLessThan(0.05);
    }
  }

  @Test
  void anOverviewGivesTheSameBands() {
    Path file = image(bandOptions("12312") + " -ot UInt16 -scale 0 255 0 4080");
    Outcome.of(Needs.program("gdaladdo"), "-r", "nearest", file, 2).succeeded();
    try (Raster raster =
        Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(5, 1, 3, 2)))) {
      assertThat(read(raster.resampled(WIDTH / 2, HEIGHT / 2)))
          .isEqualTo(readByGdal(file, "-oo OVERVIEW_LEVEL=0" + bandOptions("5132")));
    }
  }

  @Test
  void floatsAreShownAsThePictureThatTheFileWouldBe() {
    Path file = image(bandOptions("123"));
    try (Raster raster = Raster.open(file, ReadOptions.FLOATS)) {
      assertThat(Images.rgb(RgbImage.read(raster, raster.bounds())))
          .isEqualTo(Images.rgb(RgbImage.read(file, ReadOptions.COLORS)));
      assertThatThrownBy(
              () -> raster.read(raster.bounds(), PixelBuffer.allocate(WIDTH, HEIGHT), 0, 0))
          .isInstanceOf(IllegalArgumentException.class);
    }
  }
}
