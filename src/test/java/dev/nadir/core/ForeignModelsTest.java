package dev.nadir.core;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.cli.Cli;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OpsetUpgrade;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.quantize.Quantizer;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Masks;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.IntBinaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ForeignModelsTest {
  private static final AttributeProto CHANNELS = Nodes.intAttribute("axis", 1);

  @TempDir Path folder;

  private Outcome segment(Path image, Path model, Object... options) {
    return Cli.run(
        "segment",
        image,
        "-o",
        folder.resolve("mask.png"),
        "--force",
        "--json",
        "--model",
        model,
        List.of(options));
  }

  private byte[] mask() {
    return Images.values(folder.resolve("mask.png"));
  }

  static Stream<Path> sharedModels() {
    return SystemFiles.find(Needs.shared("onnx"), ".*", ".*\\.onnx").stream();
  }

  @ParameterizedTest
  @MethodSource("sharedModels")
  void agreesWithOnnxRuntimeCalledDirectly(Path file) throws IOException {
    ModelProto onnx = ModelProto.parseFrom(Files.readAllBytes(file));
    long[] shape = Tensors.shape(onnx.getGraph().getInput(0));
    shape[0] = 1;
    boolean last = shape[3] == 3;
    int width = (int) shape[last ? 2 : 3];
    int height = (int) shape[last ? 1 : 2];
    boolean bgr = file.toString().contains("road");
    float mean = last && !bgr ? 127.5f : 0;
    float std = bgr ? 1 : last ? 127.5f : 255;
    Path image =
        GdalTools.translate(
            Needs.shared("rasters/aerial_10cm_jpeg_ycbcr_strips.tif"),
            folder.resolve("tile.png"),
            "-srcwin 1000 900 " + width + " " + height);
    byte[] rgb = GdalTools.raw(image, "");
    float[] input = new float[rgb.length];
    IntStream.range(0, rgb.length)
        .forEach(
            i ->
                input[last ? i : i % 3 * width * height + i / 3] =
                    ((rgb[bgr ? i + 2 - 2 * (i % 3) : i] & 0xff) - mean) / std);
    PlainRuntime.Result direct = PlainRuntime.run(onnx, input, shape);
    boolean binary = direct.shape().length == 3 || direct.shape()[1] == 1;
    byte[] expected = binary ? new byte[direct.values().length] : direct.argMax(last);
    IntStream.range(0, binary ? expected.length : 0)
        .forEach(i -> expected[i] = (byte) (direct.values()[i] > 0.5 ? 1 : 0));

    segment(
            image,
            file,
            Outcome.words("--mean", mean, "--std", std, bgr ? List.of("--bgr") : List.of())
                .toArray())
        .succeeded();

    int margin = expected.length < width * height ? 14 : 0;
    byte[] mask = mask();
    byte[] inner = new byte[expected.length];
    IntStream.range(0, inner.length)
        .forEach(
            i ->
                inner[i] =
                    mask[
                        (i / (width - 2 * margin) + margin) * width
                            + i % (width - 2 * margin)
                            + margin]);
    assertThat(Images.agreement(inner, expected)).isGreaterThanOrEqualTo(0.998);
  }

  @ParameterizedTest
  @CsvSource({
    "deeplab_v3_1_default_1, --mean=127.5, --std=127.5",
    "road_segmentation_adas_0001, --bgr, --std=1"
  })
  void anOldOpsetIsRaisedUnchangedAndQuantizes(String name, String first, String second)
      throws IOException {
    Path file =
        Files.copy(Needs.shared("onnx/tf2onnx/" + name + ".onnx"), folder.resolve("m.onnx"));
    ModelProto onnx = Model.load(file).file().onnx();
    long[] shape = Tensors.shape(onnx.getGraph().getInput(0));
    float[] input = new float[(int) (shape[1] * shape[2] * 3)];
    IntStream.range(0, input.length).forEach(i -> input[i] = i % 251 / 251f);
    assertThat(PlainRuntime.run(OpsetUpgrade.apply(onnx), input, shape).values())
        .isEqualTo(PlainRuntime.run(onnx, input, shape).values());

    Path image = Needs.shared("datasets/dubai/train/images/tile4_part1.jpg");
    Quantizer.Result int8 =
        new Quantizer(
                Model.load(file)
                    .withNormalisation(
                        name.startsWith("road")
                            ? new Normalisation(
                                List.of(0.0, 0.0, 0.0), List.of(1.0, 1.0, 1.0), true)
                            : new Normalisation(
                                List.of(127.5, 127.5, 127.5), List.of(127.5, 127.5, 127.5), false)),
                new BatchShape(1, (int) shape[2], (int) shape[1]),
                2,
                8)
            .quantize(image.getParent(), ReadOptions.COLORS, Progress.NONE);
    assertThat(int8.convolutions()).isGreaterThan(30);
    Files.write(folder.resolve("m.int8.onnx"), int8.onnx().toByteArray());
    assertThat(segment(image, file, first, second, "--precision", "int8").json("precision"))
        .isEqualTo("int8");
  }

  static Stream<Arguments> sameAnswerManyWays() {
    Supplier<TestModel> open = () -> TestModel.anySize().blur(1, 1, 0);
    return Stream.of(
        Arguments.of(
            "a centre crop",
            new TestModel(13, 1, 3, 128, 128)
                .op(
                    "Slice",
                    List.of(
                        Tensors.ofLongs("", 16, 16),
                        Tensors.ofLongs("", -16, -16),
                        Tensors.ofLongs("", 2, 3)))),
        Arguments.of(
            "not square, NHWC, opset 9",
            new TestModel(9, 1, 48, 80, 3).op("Softmax", Nodes.intAttribute("axis", 3))),
        Arguments.of(
            "an argmax",
            open.get()
                .op("ArgMax", CHANNELS, Nodes.intAttribute("keepdims", 0))
                .op("Cast", Nodes.intAttribute("to", DataType.INT32_VALUE))),
        Arguments.of("labels only", open.get().op("ArgMax", CHANNELS).op("Abs")),
        Arguments.of(
            "half floats", open.get().op("Cast", Nodes.intAttribute("to", DataType.FLOAT16_VALUE))),
        Arguments.of("stride 2", TestModel.anySize().blur(2, 2, 0)),
        Arguments.of("65 for 129", new TestModel(13, 1, 3, 129, 129).blur(1, 2, 0)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("sameAnswerManyWays")
  void everyKindOfOutputIsStitchedInPlaceToTheCorners(String kind, TestModel model) {
    IntBinaryOperator id =
        (x, y) -> (x < 6 || x >= 694) && (y < 6 || y >= 550) ? 2 : x < 400 ? 0 : 1;
    Path image =
        Images.write(
            folder.resolve("a.png"), 700, 556, (x, y) -> 0xff0000 >> (8 * id.applyAsInt(x, y)));
    Outcome run = segment(image, model.save(folder.resolve("m.onnx")));
    assertThat((List<?>) run.json("classes")).as(kind).hasSize(3);
    assertThat(
            Images.agreement(
                mask(), Images.values(Images.writeValues(folder.resolve("ids.png"), 700, 556, id))))
        .isGreaterThan(kind.contains("129") ? 0.998 : 0.99997);
    assertThat(Stream.of(0, 699, 555 * 700, 556 * 700 - 1).map(corner -> mask()[corner]))
        .containsOnly((byte) 2);
  }

  @Test
  void oneChannelIsCutAtAHalfOrAtItsOwnThreshold() {
    Path ramp = Images.write(folder.resolve("ramp.png"), 256, 1, (x, y) -> x << 16);
    Supplier<TestModel> red =
        () ->
            TestModel.anySize()
                .op("Conv", List.of(Tensors.ofFloats("", new float[] {1, 0, 0}, 1, 3, 1, 1)));
    BiFunction<TestModel, List<Object>, Double> classZero =
        (model, options) ->
            segment(ramp, model.save(folder.resolve("m.onnx")), options.toArray())
                .number("classes", 0, "pixels");
    assertThat(classZero.apply(red.get(), List.of())).isEqualTo(128);
    assertThat(classZero.apply(red.get().metadata("seg_thresh", "0.75"), List.of())).isEqualTo(192);
    // These make it give logits, from -1 to 3.
    assertThat(classZero.apply(red.get(), List.of("--mean", 63.5, "--std", 64))).isEqualTo(64);
    assertThat(
            classZero.apply(
                red.get()
                    .metadata("standardization_mean", "[0.25, 0, 0]")
                    .metadata("standardization_std", "[0.25, 1, 1]"),
                List.of()))
        .isEqualTo(64);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "class_names|{\"0\": \"a\", \"1\": \"b's\", \"2\": \"c\"}",
        "names|{0: 'a', 1: \"b's\", 2: 'c'}",
        "class_names|[\"a\", \"b's\", \"c\"]",
        "class_names|[{\"0\": \"a\", \"1\": \"b's\", \"2\": \"c\"}, {\"0\": \"x\"}]"
      })
  void metadataOfDeepnessAndGeoDeepIsRead(String key, String names) {
    Path model =
        TestModel.anySize()
            .blur(1, 1, 0)
            .metadata(key, names)
            .metadata("model_type", "\"segmentor\"")
            .metadata("tiles_size", "100")
            .metadata("tiles_overlap", "20")
            .save(folder.resolve("m.onnx"));
    Outcome run = segment(Images.write(folder.resolve("a.png"), 260, 9, (x, y) -> 0), model);
    assertThat(
            List.of(
                run.json("classes", 1, "name"), run.json("classes", 2, "name"), run.json("tiles")))
        .containsExactly("b's", "c", 3);
  }

  @Test
  void anotherOutputIsChosenByNameOrNumber() {
    Path model = Needs.shared("onnx/deepness/two_outputs_sigmoid_bsx1x512x512.onnx");
    Path image = Images.write(folder.resolve("a.png"), 9, 9, (x, y) -> 0);
    Outcome first = segment(image, model);
    assertThat(List.of(first.json("classes", 0, "name"), first.json("classes", 1, "name")))
        .containsExactly("background", "Coffee");
    assertThat(first.err()).contains("2 outputs");
    assertThat(
            Stream.of("2", "output2")
                .map(
                    output ->
                        segment(image, model, "--model-output", output).json("classes", 1, "name")))
        .containsOnly("Juice");
    segment(image, model, "--model-output", "3").refused("output, output2");
  }

  @Test
  void anMmdeployBundleBringsItsNormalisation() throws IOException {
    Path bundle = Files.createDirectory(folder.resolve("bundle"));
    TestModel.anySize().op("ArgMax", CHANNELS).save(bundle.resolve("end2end.onnx"));
    Files.writeString(
        bundle.resolve("deploy.json"),
        "{\"task\": \"Segmentor\", \"models\": [{\"net\": \"end2end.onnx\"}]}");
    Files.writeString(
        bundle.resolve("pipeline.json"),
        """
        {"pipeline": {"tasks": [{"transforms": [{"type": "Normalize", "mean": [100, 0, 0], "std": [1, 1, 2], "to_rgb": false}]}, {"params": {"num_classes": 3}}]}}\
        """);
    // Blue is channel 0 and loses 100; red is channel 2 and is halved.
    Path image =
        Images.write(
            folder.resolve("a.png"), 3, 1, (x, y) -> new int[] {0x0032c8, 0x5a328c, 0x6e328c}[x]);
    for (Path model : List.of(bundle, bundle.resolve("end2end.onnx"))) {
      segment(image, model).succeeded();
      assertThat(mask()).containsExactly(0, 1, 2);
    }
  }

  @Test
  void weightsInAFileBesideTheModelAreFoundAndNoOthers() throws IOException {
    ModelProto.Builder onnx = TestModel.anySize().blur(1, 1, 0).onnx().toBuilder();
    TensorProto.Builder kernel = onnx.getGraphBuilder().getInitializerBuilder(0);
    Files.write(folder.resolve("m.onnx.data"), kernel.getRawData().toByteArray());
    StringStringEntryProto.Builder location =
        kernel
            .clearRawData()
            .setDataLocation(TensorProto.DataLocation.EXTERNAL)
            .addExternalDataBuilder()
            .setKey("location")
            .setValue("m.onnx.data");
    Path image = Images.write(folder.resolve("a.png"), 1, 1, (x, y) -> 0x0000ff);
    assertThat(
            segment(image, Files.write(folder.resolve("m.onnx"), onnx.build().toByteArray()))
                .number("classes", 2, "pixels"))
        .isEqualTo(1);
    location.setValue("../m.onnx.data");
    segment(image, Files.write(folder.resolve("m.onnx"), onnx.build().toByteArray()))
        .refused("not in its folder");
  }

  @Test
  void whatIsNoSegmentationModelIsRefusedWithTheReason() {
    Path image = Images.write(folder.resolve("a.png"), 9, 9, (x, y) -> 0);
    BiConsumer<TestModel, String> refused =
        (model, reason) ->
            segment(image, model.save(folder.resolve("m.onnx"))).refused("m.onnx", reason);
    refused.accept(
        TestModel.anySize().op("Relu").metadata("model_type", "\"Detector\""), "Detector");
    refused.accept(
        new TestModel(13, 1, 3, 64, 64).op("Reshape", List.of(Tensors.ofLongs("", 1, 6, 2048))),
        "[1, 6, 2048]");
    refused.accept(TestModel.anySize().op("GlobalAveragePool").op("Flatten"), "classifier");
    refused.accept(new TestModel(13, 1, 3, 2, 64, 64).op("Relu"), "[1, 3, 2, 64, 64]");
    refused.accept(new TestModel(8, 1, 3, 64, 64).op("Relu"), "opset 8");
    refused.accept(TestModel.anySize().op("Imagine"), "Imagine");
    assertThat(folder.resolve("mask.png")).doesNotExist();
  }

  @Test
  void aWholeImageIsPaddedToWhatAModelTurnsOutToNeed() {
    Path model =
        TestModel.anySize().blur(8, 8, 0).upsample(8, "asymmetric").save(folder.resolve("m.onnx"));
    segment(Images.write(folder.resolve("a.png"), 77, 50, (x, y) -> 0x00ff00), model, "--whole")
        .succeeded();
    assertThat(mask()).hasSize(77 * 50).containsOnly(1);
  }

  @Test
  void aFuzzedModelRunsOrIsRefused() throws IOException {
    Path image = Images.write(folder.resolve("a.png"), 20, 20, Images.patches(1, 3));
    Path model =
        new TestModel(13, 1, 3, 32, 32)
            .blur(2, 2, 0)
            .upsample(2, "half_pixel")
            .op("Transpose", Nodes.intsAttribute("perm", 0, 2, 3, 1))
            .op("Softmax", Nodes.intAttribute("axis", 3))
            .metadata("class_names", "{0: 'a', 1: 'b'}")
            .metadata("nadir.colors", "[\"#000000\", \"#000001\", \"#000002\"]")
            .metadata("tiles_overlap", "10")
            .save(folder.resolve("m.onnx"));
    Fuzz.run(model, () -> Masks.of(Model.load(model), image, Masks.defaults()));
  }
}
