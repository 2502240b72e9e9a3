package dev.nadir.confidence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.raster.Raster;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import dev.nadir.testing.VideoRuns;
import dev.nadir.tiling.Report;
import dev.nadir.tiling.Segmenter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Confidence through the doors, with a model whose logits are a multiple of the colours. */
class ConfidenceTest {
  private static final IntBinaryOperator GROUND = Images.patches(3, 12);
  @TempDir Path folder;

  private static TestModel colors(float gain, int stride) {
    TestModel model =
        TestModel.anySize()
            .blur(stride, stride, 0)
            .op("Mul", List.of(Tensors.ofFloats("", new float[] {gain})))
            .metadata("tile_size", "128");
    return stride == 1 ? model : model.upsample(stride, "half_pixel");
  }

  private Outcome segment(TestModel model, Path input, Object... options) {
    return Cli.run(
        "segment",
        input,
        "-o",
        folder.resolve("mask.png"),
        "--force",
        "--model",
        model.save(folder.resolve("m.onnx")),
        List.of(options));
  }

  private Path image(int width, int height, IntBinaryOperator rgb) {
    return Images.write(folder.resolve("a.png"), width, height, rgb);
  }

  private static FloatBuffer floats(Path file) {
    return ByteBuffer.wrap(GdalTools.raw(file, "")).order(ByteOrder.nativeOrder()).asFloatBuffer();
  }

  private static double topSoftmax(int rgb, double gain) {
    double[] weights =
        IntStream.of(16, 8, 0)
            .mapToDouble(shift -> Math.exp(gain * (rgb >> shift & 255) / 255))
            .sorted()
            .toArray();
    return weights[2] / (weights[0] + weights[1] + weights[2]);
  }

  @Test
  void itIsTheMeanTopSoftmaxOfTheValidPixels() {
    // The hidden half is one that the model would be sure of.
    Path image =
        Images.writeArgb(
            folder.resolve("a.png"),
            300,
            200,
            (x, y) -> x < 150 ? 0xff000000 | GROUND.applyAsInt(x, y) : 0xff0000);
    double expected =
        IntStream.range(0, 150 * 200)
            .mapToDouble(i -> topSoftmax(GROUND.applyAsInt(i % 150, i / 150), 4))
            .average()
            .orElseThrow();
    assertThat(segment(colors(4, 1), image, "--json").number("confidence"))
        .isCloseTo(expected, within(0.015));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--overlap=32", "--tta", "--whole", "--gsd=7", "--gsd=2"})
  void itIsTheMeanOfTheConfidenceFile(String option) {
    Path file = folder.resolve("sure.tif");
    Path image = image(401, 299, GROUND);
    Outcome run =
        segment(colors(12, 4), image, "--json", "--confidence", file, "--image-gsd", 3, option);
    FloatBuffer sure = floats(file);
    assertThat(run.number("confidence"))
        .isCloseTo(
            IntStream.range(0, sure.limit()).mapToDouble(sure::get).average().orElseThrow(),
            within(0.015))
        .isEqualTo(
            segment(colors(12, 4), image, "--json", "--image-gsd", 3, option).number("confidence"));
  }

  @Test
  void anUnsureMapGetsANoteAndASureOneNone() {
    Path image = image(300, 200, GROUND);
    assertThat(segment(colors(2, 1), image).succeeded().out())
        .contains(
            "a.png: the model is unsure",
            "--confidence",
            "--image-gsd",
            "nadir models --get dinov2",
            "nadir teach",
            "(uncalibrated");
    assertThat(segment(colors(40, 1).metadata("nadir.calibrated", "true"), image).succeeded().out())
        .contains("Confidence 0.9")
        .doesNotContain("unsure", "uncalibrated");
  }

  @Test
  void noiseCountsAtChanceWhereItIsAndKeepsItsClasses() {
    Random random = new Random(1);
    // No pixel has two strongest colours.
    Path image =
        image(
            512,
            128,
            (x, y) -> (x < 256 ? GROUND.applyAsInt(x, y) : random.nextInt()) & 0xfcfcfc | 0x000102);
    Path file = folder.resolve("sure.tif");
    Outcome run = segment(colors(40, 1), image, "--json", "--overlap", 0, "--confidence", file);
    assertThat(run.json("doubts")).isEqualTo(List.of("noise"));
    assertThat(run.json("notes")).asString().contains("a.png", "% of it is noise");
    assertThat(run.number("confidence")).isCloseTo((0.95 + 1.0 / 3) / 2, within(0.03));
    FloatBuffer sure = floats(file);
    byte[] mask = Images.values(folder.resolve("mask.png"));
    int[] pixels = Images.read(image).getRGB(0, 0, 512, 128, null, 0, 512);
    for (int i = 0; i < pixels.length; i++) {
      int rgb = pixels[i];
      assertThat((double) sure.get(i))
          .isCloseTo(i % 512 < 256 ? topSoftmax(rgb, 40) : 1.0 / 3, within(0.004));
      assertThat(rgb >> (16 - 8 * mask[i]) & 255)
          .isEqualTo(Math.max(rgb >> 16 & 255, Math.max(rgb >> 8 & 255, rgb & 255)));
    }
  }

  @Test
  void aModelOfLabelsHasNoConfidenceButStillSeesALensCap() {
    TestModel labels =
        colors(1, 1)
            .op("Cast", Nodes.intAttribute("to", 7))
            .op("ReduceMax", Nodes.intsAttribute("axes", 1));
    Outcome run = segment(labels, image(200, 100, (x, y) -> 0), "--json");
    assertThat(run.json("confidence")).isNull();
    assertThat(run.json("doubts")).isEqualTo(List.of("blank"));
  }

  @Test
  void theJavaReportHasIt() {
    try (Segmenter segmenter = Segmenter.open(colors(40, 1).model());
        Raster image = Raster.open(image(200, 100, (x, y) -> 0xff0000))) {
      Report report = segmenter.segment(image, folder.resolve("mask.tif"));
      assertThat(report.confidence()).hasValueCloseTo(1.0 / 3, within(1e-6));
      assertThat(report.isCalibrated()).isFalse();
      assertThat(report.notes()).anyMatch(note -> note.contains("a.png: 100 % of it is blank"));
    }
  }

  private Path photos() {
    Path photos = folder.resolve("photos");
    Images.write(photos.resolve("a.png"), 200, 100, GROUND);
    List.of("b.jpg", "c.jpg", "d.jpg")
        .forEach(name -> Images.write(photos.resolve(name), 200, 100, (x, y) -> 0));
    return photos;
  }

  private Path modelOfTwentyCm() {
    return colors(40, 1).metadata("resolution", "20").save(folder.resolve("m.onnx"));
  }

  @Test
  void aFolderRatesEachImageAndSaysEachDoubtOnce() {
    List<Object> command =
        List.of(
            "segment",
            photos(),
            "-o",
            folder.resolve("out"),
            "--model",
            modelOfTwentyCm(),
            "--force");
    assertThat(Cli.run(command).succeeded().out())
        .containsOnlyOnce("--image-gsd")
        .containsOnlyOnce("lens cap")
        .contains("4 images have this doubt", "3 images have this doubt");
    Outcome run = Cli.run(command, "--json");
    assertThat(run.json("files", 2, "doubts")).isEqualTo(List.of("unknown-pixel-size", "blank"));
    assertThat(run.number("files", 2, "confidence")).isEqualTo(0.333);
    assertThat(run.number("confidence"))
        .isCloseTo((run.number("files", 0, "confidence") + 1) / 4, within(0.002));
  }

  @Test
  void framesCarryItAndEachDoubtIsSaidOnce() throws IOException {
    Path out = folder.resolve("out");
    Outcome run =
        Cli.run(
            "run", photos(), "-o", out, "--model", modelOfTwentyCm(), "--max-frames", 4, "--json");
    assertThat(run.err()).containsOnlyOnce("--image-gsd").containsOnlyOnce("lens cap");
    assertThat(run.json("framesInDoubt", "blank")).isEqualTo(3);
    assertThat(VideoRuns.logLines(out).get(1))
        .containsEntry("confidence", 0.333)
        .containsEntry("doubts", List.of("unknown-pixel-size", "blank"));
    double first = VideoRuns.number(VideoRuns.logLines(out).get(0), "confidence");
    assertThat(first).isGreaterThan(0.9);
    assertThat(run.number("confidence")).isCloseTo((first + 1) / 4, within(0.002));
  }
}
