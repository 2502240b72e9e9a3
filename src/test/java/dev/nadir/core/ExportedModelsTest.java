package dev.nadir.core;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.cli.Cli;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.model.Model;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Models as their exporters write them. Each must give the scene's own classes. */
class ExportedModelsTest {
  @TempDir Path folder;

  private Outcome segment(Path image, Path model, Object... options) {
    return Cli.run(
        "segment",
        image,
        "--model",
        model,
        "-o",
        folder.resolve("mask.png"),
        "--force",
        "--json",
        List.of(options));
  }

  private Outcome segment(TestModel model, Object... options) {
    return segment(
        Scene.picture(folder.resolve("a.png")), model.save(folder.resolve("m.onnx")), options);
  }

  private double agreement(Outcome run) {
    run.succeeded();
    return Images.agreement(Images.values(folder.resolve("mask.png")), Scene.classes());
  }

  /** A 1 x 1 convolution, with a row of weights and a bias for each output channel. */
  private static TestModel mix(TestModel model, float[] biases, float... weights) {
    return model.op(
        "Conv",
        List.of(
            Tensors.ofFloats("", weights, biases.length, weights.length / biases.length, 1, 1),
            Tensors.ofFloats("", biases, biases.length)));
  }

  @ParameterizedTest
  @ValueSource(longs = {4, -1})
  void aFourthBandReachesTheModelWhetherOrNotItIsDeclared(long declared) {
    Path image = Scene.geoTiff(folder.resolve("a.tif"), "-b 1 -b 2 -b 1 -b 3");
    Path model =
        mix(
                new TestModel(13, 1, declared, -1, -1),
                new float[3],
                1,
                0,
                0,
                0,
                0,
                1,
                0,
                0,
                0,
                0,
                0,
                1)
            .save(folder.resolve("m.onnx"));
    assertThat(agreement(segment(image, model))).isEqualTo(1);
    segment(Scene.picture(folder.resolve("a.png")), model).refused("has 3 band(s)", "takes 4");
  }

  @Test
  void aMeanBeyondBytesIsAppliedToTheStoredSamples() {
    Path image =
        Scene.geoTiff(
            folder.resolve("a.tif"),
            "-ot UInt16 -scale_1 0 255 9000 9255 -scale_2 0 255 500 755 -scale_3 0 255 0 2550");
    assertThat(
            agreement(
                segment(
                    image,
                    Scene.model(folder.resolve("m.onnx")),
                    "--mean",
                    "9000,500,0",
                    "--std",
                    "1,1,10")))
        .isEqualTo(1);
  }

  static Stream<Arguments> kinds() {
    return Stream.of(
        Arguments.of(
            "ids as floats",
            TestModel.anySize()
                .op("ArgMax", Nodes.intAttribute("axis", 1))
                .op("Cast", Nodes.intAttribute("to", DataType.FLOAT_VALUE))),
        Arguments.of(
            "Keras, flattened",
            new TestModel(13, -1, 64, 96, 3)
                .op("Reshape", List.of(Tensors.ofLongs("", -1, 64 * 96, 3)))
                .op("Softmax", Nodes.intAttribute("axis", 2))),
        Arguments.of(
            "sigmoids with no background",
            mix(TestModel.anySize(), new float[] {-10, -10}, 0, 20, 0, 0, 0, 20)
                .op("Sigmoid")
                .metadata("class_names", "[\"roof\", \"lake\"]")),
        Arguments.of(
            "Ultralytics",
            TestModel.anySize()
                .blur(1, 1, 0)
                .metadata("task", "semantic")
                .metadata("imgsz", "[128, 128]")),
        Arguments.of(
            "open sizes, but one that works",
            TestModel.anySize().op("Reshape", List.of(Tensors.ofLongs("", 1, 3, 224, 224)))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("kinds")
  void theKindOfOutputIsFoundByATrial(String kind, TestModel model) {
    assertThat(agreement(segment(model))).as(kind).isEqualTo(1);
  }

  @Test
  void patchesOfFourteenPixelsStayInPlace() {
    Path image =
        Images.write(
            folder.resolve("a.png"), 1120, 700, (x, y) -> x < 560 == y < 280 ? 0xff0000 : 0xff);
    segment(
            image,
            TestModel.anySize()
                .blur(14, 14, 0)
                .upsample(14, "half_pixel")
                .save(folder.resolve("m.onnx")))
        .succeeded();
    byte[] expected =
        Images.values(
            Images.writeValues(
                folder.resolve("ids.png"), 1120, 700, (x, y) -> x < 560 == y < 280 ? 0 : 2));
    assertThat(Images.agreement(Images.values(folder.resolve("mask.png")), expected))
        .isGreaterThan(0.999);
  }

  @Test
  void aHuggingFaceFolderBringsItsNamesAndScaling() throws IOException {
    Path export = Files.createDirectory(folder.resolve("export"));
    // Without the folder's mean, blue would always win.
    mix(TestModel.anySize(), new float[] {0, 0, 0.9f}, 1, 0, 0, 0, 1, 0, 0, 0, 1)
        .save(export.resolve("model.onnx"));
    Path config =
        Files.writeString(
            export.resolve("config.json"),
            "{\"id2label\": {\"2\": \"lake\", \"0\": \"soil\", \"1\": \"roof\"}}");
    Files.writeString(
        export.resolve("preprocessor_config.json"),
        "{\"do_normalize\": true, \"do_rescale\": true, \"image_mean\": [0, 0, 0.9], \"image_std\":"
            + " [1, 1, 1]}");
    Outcome run = segment(Scene.picture(folder.resolve("a.png")), export);
    assertThat(agreement(run)).isEqualTo(1);
    assertThat(run.json("classes", 2, "name")).isEqualTo("lake");
    Fuzz.run(config, () -> SegmentationCore.classesOf(Model.load(export)));
  }

  @Test
  void aModelThatIsNotOnnxIsNamed() throws IOException {
    segment(
            Scene.picture(folder.resolve("a.png")),
            Files.writeString(folder.resolve("best.pt"), "PK"))
        .refused("best.pt", "ONNX");
  }
}
