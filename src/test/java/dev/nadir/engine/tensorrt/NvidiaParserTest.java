package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.catalog.ModelCatalog;
import dev.nadir.cli.Cli;
import dev.nadir.core.SegmentationCore;
import dev.nadir.engine.Precision;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.HalfPrecisionRewrite;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.nets.Networks;
import dev.nadir.options.SegmentOptions;
import dev.nadir.teach.Fields;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Passes each kind of graph that Nadir makes through NVIDIA's own parsers, of TensorRT 10 and 11.
 * {@code mvn test -Pnvidia} fetches them and runs this.
 */
@Tag("nvidia")
class NvidiaParserTest {
  private static final Path LIBRARIES =
      Path.of("target/nvidia/org/bytedeco/tensorrt/linux-x86_64").toAbsolutePath();
  private static final Path RECORDER = Path.of("target/nvidia/recorder");

  @TempDir Path folder;

  @BeforeAll
  static void buildRecorder() {
    Outcome.of(
            Needs.program("g++"),
            "-std=c++17",
            "-O1",
            "-Wall",
            "-Werror",
            "-o",
            RECORDER,
            SystemFiles.find(Path.of("native/recorder"), ".*\\.cpp"),
            "-ldl")
        .succeeded();
  }

  private Outcome parse(ModelProto onnx, int tensorRt) {
    Path file = folder.resolve("graph.onnx");
    OutputFile.write(file, true, onnx.toByteArray());
    return Outcome.of(RECORDER, LIBRARIES.resolve("libnvonnxparser.so." + tensorRt), file);
  }

  /** The parser must accept the graph, and arrive at the output that the graph declares. */
  private void assertAccepted(String name, ModelProto onnx, int tensorRt) {
    ValueInfoProto output = onnx.getGraph().getOutput(0);
    int type = output.getType().getTensorType().getElemType() == DataType.UINT8_VALUE ? 5 : 0;
    String sides =
        LongStream.of(Tensors.shape(output))
            .mapToObj(side -> " " + side)
            .collect(Collectors.joining());
    Outcome parsed = parse(onnx, tensorRt);
    assertThat(parsed.code() + " " + parsed.out().strip())
        .as("%s on TensorRT %d: %s", name, tensorRt, parsed.err())
        .isEqualTo("0 type " + type + ", shape" + sides);
  }

  private void assertAccepted(Model model) {
    boolean takesBatches;
    try (SegmentationCore core =
        SegmentationCore.open(model, SegmentOptions.onCpu(Precision.AUTO, 1))) {
      takesBatches =
          core.engines().input().batchSize() == InputSpec.ANY_SIZE
              && !model.name().contains("bsx512x512");
    }
    for (ModelFile variant :
        Stream.concat(Stream.of(model.file()), model.readInt8File().stream()).toList()) {
      for (boolean asMask : new boolean[] {false, true}) {
        ModelProto onnx =
            GraphRulesTest.forTensorRt(model, variant, takesBatches && !asMask ? 4 : 1, asMask);
        assertAccepted(variant.source(), onnx, 10);
        assertAccepted(variant.source(), onnx, 11);
        if (!variant.isQuantized()) {
          assertAccepted(variant.source() + " in FP16", HalfPrecisionRewrite.apply(onnx), 11);
        }
      }
    }
  }

  static List<String> networks() {
    return List.copyOf(Networks.names());
  }

  @ParameterizedTest
  @MethodSource("networks")
  void everyNetworkIsAccepted(String name) {
    assertAccepted(
        Model.bundledNames().contains(name)
            ? Model.named(name)
            : Model.inMemory(name, ModelCatalog.untrained(name, 5)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dsanet32", "dinov2"})
  void aTaughtModelIsAccepted(String source) {
    Path from = source.equals("dsanet32") ? Path.of(source) : folder.resolve("from.onnx");
    if (from.isAbsolute()) {
      OutputFile.write(from, false, ModelCatalog.untrained(source, 5).toByteArray());
    }
    Path taught = folder.resolve("taught.onnx");
    Cli.run(
            "teach",
            Fields.image(folder),
            "--labels",
            Fields.strokesOfEachCrop(folder),
            "--model",
            from,
            "-o",
            taught)
        .succeeded();
    assertAccepted(Model.load(taught));
  }

  static List<Path> othersModels() {
    return SystemFiles.find(Needs.shared("onnx"), ".*", ".*\\.onnx");
  }

  @ParameterizedTest
  @MethodSource("othersModels")
  void otherExportersModelsAreAccepted(Path file) {
    assertAccepted(Model.load(file));
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 11})
  void illegalGraphsAreRefused(int tensorRt) {
    Model model = Model.named("dsanet32");
    OnnxGraph unsigned =
        new OnnxGraph(
            GraphRulesTest.forTensorRt(model, model.readInt8File().orElseThrow(), 1, false));
    UnsignedQdqRewrite.apply(unsigned, true, true);
    assertThat(parse(unsigned.build(), tensorRt).code()).isEqualTo(1);

    Model oneTile = Model.load(Needs.shared("onnx/deepness/one_output_sigmoid_bsx512x512.onnx"));
    assertThat(parse(GraphRulesTest.forTensorRt(oneTile, oneTile.file(), 4, false), tensorRt).out())
        .contains("reshape changes the volume");
  }

  /** NADIR_NVIDIA_PATH names the folders of NVIDIA's libcuda.so.1 and libcudart.so.12. */
  @Test
  void withTheRealLibrariesAndNoGpuNadirSaysSoAndMapsOnTheCpu() {
    String driver = System.getenv("NADIR_NVIDIA_PATH");
    Assumptions.assumeTrue(
        driver != null && !Files.exists(Path.of("/proc/driver/nvidia/version")),
        "needs NVIDIA's driver library in NADIR_NVIDIA_PATH, and no GPU");
    Outcome run =
        Outcome.of(
            Cli.process(
                List.of("-Dnadir.nvidiaPath=" + LIBRARIES + ":" + driver),
                "demo",
                "-o",
                folder,
                "--json"));
    assertThat(run.json("backend")).isEqualTo("cpu");
    assertThat(run.out()).contains("no CUDA-capable device");
  }

  /**
   * The stand-in's driver finds a GPU, and is too old for the CUDA runtime that is inside the real
   * TensorRT.
   */
  @ParameterizedTest
  @ValueSource(ints = {10, 11})
  @ExtendWith(StandIn.class)
  void theRealBuilderGetsItsRemedyWhenTheDriverIsTooOld(int tensorRt) {
    ProcessBuilder build =
        Cli.process(List.of("-Dnadir.nvidiaPath=" + LIBRARIES + ":" + StandIn.FOLDER), "build");
    assertThat(Outcome.of(tensorRt == 10 ? build : FirstRunTest.withTensorRt11(build)).err())
        .contains("built for a newer CUDA than the driver");
  }
}
