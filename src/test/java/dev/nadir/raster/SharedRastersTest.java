package dev.nadir.raster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.files.InputFile;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainJson;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Checks that real files from several programs read as they do in GDAL. */
class SharedRastersTest {
  private static Map<?, ?> expected() {
    return (Map<?, ?>)
        PlainJson.parse(InputFile.text(Needs.shared("rasters/expected.json"))).orElseThrow();
  }

  static Stream<String> names() {
    return expected().keySet().stream()
        .map(String::valueOf)
        .filter(name -> !name.startsWith("sparse"));
  }

  @ParameterizedTest
  @MethodSource("names")
  void hasTheSizePixelsAndValidityThatGdalReads(String name) {
    Map<?, ?> facts = (Map<?, ?>) expected().get(name);
    Path file = Needs.shared("rasters/" + name);
    boolean grey = (Integer) facts.get("bands") < 3;
    SampleRange range;
    try (Raster raster = Raster.open(file)) {
      range = raster.range();
    }
    RgbImage picture =
        RgbImage.read(
            file,
            new ReadOptions(grey ? List.of() : List.of(1, 2, 3), range, ReadOptions.Mode.COLORS));

    assertThat(List.of(picture.width(), picture.height()))
        .isEqualTo(List.of(facts.get("width"), facts.get("height")));
    assertThat(
            (int)
                IntStream.range(0, picture.noData().length)
                    .filter(i -> picture.noData()[i] == 0)
                    .count())
        .isEqualTo(facts.get("validPixels"));
    FloatBuffer samples =
        ByteBuffer.wrap(
                GdalTools.raw(file, "-ot Float32 " + (grey ? "-b 1 -b 1 -b 1" : "-b 1 -b 2 -b 3")))
            .order(ByteOrder.nativeOrder())
            .asFloatBuffer();
    byte[] rgb = Images.rgb(picture);
    assertThat(
            IntStream.range(0, rgb.length)
                .filter(i -> rgb[i] != range.toByte(samples.get(i)))
                .count())
        .isZero();
  }
}
