package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.cli.Cli;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.model.Model;
import dev.nadir.system.UserFolders;
import dev.nadir.teach.Fields;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@ExtendWith(StandIn.class)
class SegmentOnTensorRtTest {
  @TempDir Path in;
  @TempDir Path out;

  private Path image;
  private Path model;

  private static TestModel network(TestModel start) {
    return start
        .randomConv(3, 8, 3, 1)
        .op("Relu")
        .randomConv(8, 4, 3, 2)
        .metadata("tile_size", "64");
  }

  @BeforeEach
  void writeInputs() {
    image = Images.write(in.resolve("a.png"), 300, 200, Images.patches(1, 20));
    model = network(TestModel.anySize()).save(in.resolve("m.onnx"));
  }

  private List<String> segment(Object... options) {
    return Outcome.words(
        "segment",
        image,
        "-o",
        out.resolve("mask.png"),
        "--force",
        "--json",
        "--gsd",
        "native",
        "--model",
        model,
        List.of(options));
  }

  private Outcome onGpu(Object... options) {
    return Cli.run(segment(options), "--backend", "tensorrt");
  }

  private double agreementWithCpu(Object... options) {
    byte[] mask = Images.values(out.resolve("mask.png"));
    Cli.run(segment(options), "--backend", "cpu", "--precision", "fp32").succeeded();
    return Images.agreement(mask, Images.values(out.resolve("mask.png")));
  }

  @Test
  void theBundledModelGivesTheCpusMaskAndASecondRunBuildsNothing() {

    model = Path.of("dsanet32");
    Outcome first = onGpu("--tile", 128, "--precision", "fp32");
    assertThat(List.of(first.json("backend"), first.json("precision"), first.json("device")))
        .containsExactly("tensorrt", "fp32", "rtx-desktop");
    assertThat(first.err()).contains("Building a TensorRT plan");
    assertThat(first.out()).contains("stand-in");
    assertThat(onGpu("--tile", 128, "--precision", "fp32").succeeded().err())
        .doesNotContain("Building");
    assertThat(StandIn.events("build"))
        .containsExactly("build fp32 workspace=2048 dla=-1 timings=0");
    assertThat(agreementWithCpu("--tile", 128)).isGreaterThanOrEqualTo(0.999);
  }

  @Test
  void aTaughtModelRunsInInt8() {
    image = Fields.image(in);
    model = in.resolve("taught.onnx");
    Cli.run("teach", image, "--labels", Fields.strokesOfEachCrop(in), "-o", model).succeeded();
    assertThat(onGpu("--tile", 128, "--precision", "int8").json("precision")).isEqualTo("int8");
    assertThat(agreementWithCpu("--tile", 128)).isGreaterThan(0.97);
  }

  @Test
  void autoTakesTheNextPrecisionWhenAPlanIsWrongAndRemembersIt() {
    model = Path.of("dsanet32");
    StandIn.inject("wrong=int8", "nan=fp16");
    Outcome run = Cli.run(segment("--tile", 128));
    assertThat(run.json("precision")).isEqualTo("fp32");
    assertThat(run.out())
        .contains(
            "int8 was rejected: the plan agrees with the CPU on only",
            "fp16 was rejected: the plan gives NaN");

    Outcome named = onGpu("--tile", 128, "--precision", "fp16");
    assertThat(named.code()).isEqualTo(1);
    assertThat(named.err()).contains("NaN", "nadir build --force");
    // The rejection holds for whole batches, so FP16 is tried once more, with one tile at a time.
    onGpu("--tile", 128, "--precision", "fp16");
    assertThat(StandIn.events("build"))
        .extracting(line -> line.replaceAll(" work.* ", " "))
        .containsExactly(
            "build int8 timings=0",
            "build fp16 timings=1",
            "build fp32 timings=2",
            "build fp16 timings=3");

    StandIn.inject("timings");
    assertThat(Cli.run("build", "--tile", 128, "--force", "--json").json("precision"))
        .isEqualTo("int8");
    assertThat(StandIn.events("build")).last().asString().endsWith("timings=0");
  }

  @Test
  void aWholeImageComesDownAsAByteMask() {
    model =
        network(TestModel.anySize())
            .op(
                "AveragePool",
                Nodes.intsAttribute("kernel_shape", 4, 4),
                Nodes.intsAttribute("strides", 4, 4))
            .upsample(4, "half_pixel")
            .save(model);
    onGpu("--whole").succeeded();
    Path plan = SystemFiles.find(UserFolders.cache(), ".*\\.nadirplan").get(0);
    assertThat(SystemFiles.text(plan).orElseThrow()).contains("ArgMax");
    assertThat(agreementWithCpu("--whole")).isGreaterThan(0.999);
  }

  @ParameterizedTest
  @CsvSource({
    "parse, cannot parse the model",
    "build=all, Could not find any implementation",
    "kill, lack of memory",
    "crash, builder crashed",
    "malloc, out of memory",
    "nan=fp32, NaN",
    "enqueue=11, launching the network",
    "execute=11, running the network"
  })
  @Timeout(90)
  void aFaultGivesAClearErrorAndNoOutput(String fault, String message) {
    StandIn.inject(fault);
    Outcome run = onGpu("--precision", "fp32");
    assertThat(run).extracting(Outcome::code, Outcome::out).containsExactly(1, "");
    assertThat(run.err().lines().filter(line -> line.startsWith("nadir: ")))
        .singleElement()
        .asString()
        .contains(message);
    assertThat(run.err()).doesNotContain("Exception");
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void autoGoesOnWithTheCpuWhenTensorRtFails() {
    StandIn.inject("build=all", "slow");
    Outcome run = Cli.run(segment());
    assertThat(run.json("backend")).isEqualTo("cpu");
    assertThat(run.out()).contains("Could not find any implementation");
    assertThat(run.err()).contains("Still building, 0:02 so far");
  }

  @Test
  void aCutCorruptOrStalePlanIsRebuiltUnseenByTensorRt() throws IOException {
    Path file = Path.of((String) Cli.run("build", model, "--json").json("cacheFile"));
    byte[] good = Files.readAllBytes(file);
    byte[] flipped = good.clone();
    flipped[good.length / 2] ^= 1;
    for (byte[] bad :
        List.of(
            Arrays.copyOf(good, good.length / 2),
            flipped,
            new CacheEntry("another key", "", 1, new byte[9]).encode())) {
      Files.write(file, bad);
      assertThat(onGpu().succeeded().err()).containsPattern("warning: .*stale or damaged");
      assertThat(file).hasBinaryContent(good);
    }
    assertThat(Cli.run("build", model, "--json").json("built")).isEqualTo(false);
    StandIn.inject("version=100700");
    assertThat(Cli.run("build", model, "--json").json("cacheFile")).isNotEqualTo(file.toString());
    assertThat(StandIn.events("build")).hasSize(5);
    assertThat(StandIn.events("bad plan")).isEmpty();
  }

  @Test
  void ofTwoProcessesThatStartAtOnceOneBuilds() {
    StandIn.inject("slow");
    List<CompletableFuture<Outcome>> runs =
        Stream.of(1, 2)
            .map(
                n ->
                    CompletableFuture.supplyAsync(
                        () -> Outcome.of(Cli.process(List.of(), "build", model, "--json")),
                        work -> new Thread(work).start()))
            .toList();
    assertThat(runs.stream().map(run -> run.join().json("built")))
        .containsExactlyInAnyOrder(true, false);
    assertThat(StandIn.events("build")).hasSize(1);
  }

  @Test
  void anUnwritableCacheGivesOneWarning() {
    System.setProperty("nadir.cache", image.resolve("cache").toString());
    assertThat(onGpu().succeeded().err().lines().filter(line -> line.startsWith("warning")))
        .singleElement()
        .asString()
        .startsWith("warning: the plan cache")
        .contains("NADIR_CACHE");
  }

  /** Any change to this text would make every user's plans build again. */
  @Test
  void theKeyOfACachedPlanKeepsItsStoredForm() {
    Path file = Path.of((String) Cli.run("build", model, "--json").json("cacheFile"));
    String key =
        "\\{'model':'[0-9a-f]{64}','device':'Nadir stand-in GPU, SM 8.7, TensorRT [0-9.]+,"
            + " linux-\\w+',"
            + "'precision':'fp16','shape':\\[\\d+,64,64],'dlaCore':-1,'workspaceMb':2048}";
    assertThat(SystemFiles.text(file).orElseThrow().replace("\\\"", "'")).containsPattern(key);
  }

  @Test
  void aUsersProfileSetsTheBuildAndTheDla() throws IOException {
    Path profile =
        Files.writeString(
            in.resolve("drone.conf"),
            "workspace_mb = 64\ndla_core = 1\nbatch = 3\ncuda_graphs = false");
    assertThat(onGpu("--device", profile).json("precision")).isEqualTo("fp16");
    assertThat(StandIn.events(""))
        .containsOnly("build fp16 workspace=64 dla=1 timings=0", "load dla=1");
    assertThat(agreementWithCpu()).isGreaterThan(0.999);
    onGpu("--dla", 0, "--precision", "fp32").refused("fp16 only");
    assertThat(Cli.run(segment("--device", "cpu")).json("backend")).isEqualTo("cpu");
  }

  static Stream<Arguments> plansOfOthers() {
    AttributeProto toLast = Nodes.intsAttribute("perm", 0, 2, 3, 1);
    return Stream.of(
        Arguments.of("float NCHW", network(new TestModel(13, 1, 3, 64, 64))),
        Arguments.of("open sizes", network(TestModel.anySize())),
        Arguments.of(
            "NHWC",
            network(
                    new TestModel(13, 1, 64, 64, 3)
                        .op("Transpose", Nodes.intsAttribute("perm", 0, 3, 1, 2)))
                .op("Transpose", toLast)),
        Arguments.of(
            "half scores",
            network(TestModel.anySize())
                .op("Cast", Nodes.intAttribute("to", DataType.FLOAT16_VALUE))),
        Arguments.of("one channel", network(TestModel.anySize()).randomConv(4, 1, 1, 5)),
        Arguments.of(
            "int64 labels",
            network(TestModel.anySize())
                .op("ArgMax", Nodes.intAttribute("axis", 1), Nodes.intAttribute("keepdims", 0))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("plansOfOthers")
  void aPlanThatTrtexecBuiltGivesItsModelsMask(String kind, TestModel written) throws IOException {
    List<Object> normalisation = List.of("--mean", "100,120,140", "--std", "50,60,70", "--bgr");
    model = Files.write(in.resolve("theirs.engine"), StandIn.planOf(written.onnx()));
    assertThat(Cli.run(segment(normalisation.toArray())).json("backend")).isEqualTo("tensorrt");
    model = written.save(in.resolve("written.onnx"));
    assertThat(agreementWithCpu(normalisation.toArray())).as(kind).isGreaterThan(0.999);
  }

  @Test
  void aBuiltPlanLoadsWithItsModelsNamesAndABrokenOneIsRefused() throws IOException {
    network(TestModel.anySize()).metadata("class_names", "{\"0\": \"reed\"}").save(model);
    Cli.run("build", model, "-o", in.resolve("m.plan")).succeeded();
    model = in.resolve("m.plan");
    assertThat(onGpu().json("classes", 0, "name")).isEqualTo("reed");
    assertThat(SegmentationCore.classesOf(Model.load(model)).names()).startsWith("reed");
    Path alone = Files.copy(model, in.resolve("alone.plan"));
    assertThat(SegmentationCore.classesOf(Model.load(alone)).size())
        .isEqualTo(SegmentationCore.classesOf(Model.load(model)).size());
    Cli.run(segment("--backend", "cpu")).refused("m.plan", "TensorRT plan");
    Files.writeString(model, "no plan");
    onGpu().refused("m.plan", "Magic tag");
  }

  @Test
  void doctorTestsEachPrecisionAndWritesAReport() {
    Path profile = in.resolve("small.conf");
    OutputFile.write(profile, false, "tile = 128".getBytes(StandardCharsets.UTF_8));
    StandIn.inject("nan=fp16");
    Outcome doctor = Cli.run("doctor", "--device", profile, "-o", out.resolve("report.json"));
    assertThat(doctor.code()).isEqualTo(3);
    assertThat(doctor.out())
        .contains(
            "Nadir stand-in GPU, SM 8.7",
            "TensorRT 10.3.0",
            "timings mean nothing",
            "not yet measured")
        .containsPattern("fp32 +passed")
        .containsPattern("fp16 +FAILED.*NaN")
        .containsPattern("int8 +passed");
    assertThat(
            new Outcome(0, InputFile.text(out.resolve("report.json")), "")
                .number("selfTest", 0, "agreement"))
        .isGreaterThan(0.999);
  }

  @Test
  void theCuda13FlavourRunsToo() {
    ProcessBuilder process =
        Cli.process(
            List.of(),
            "doctor",
            "--model",
            model,
            "--precision",
            "fp32",
            "-o",
            out.resolve("report.json"),
            "--json");
    int classPath = process.command().indexOf("-cp") + 1;
    process.command().set(classPath, "target/cuda13/*:" + process.command().get(classPath));
    Outcome doctor = Outcome.of(process);
    assertThat(
            List.of(
                doctor.json("cudaFlavour"),
                doctor.json("gpu", "cuda"),
                doctor.json("selfTest", 0, "passed")))
        .containsExactly(13, "13.0", true);
    assertThat(doctor.err().lines()).allMatch(line -> line.contains("uilding"));
  }

  @ParameterizedTest
  @CsvSource({
    "no-device, finds no usable GPU",
    "old-driver, driver is too old",
    "version=100100, has TensorRT 10.1.0"
  })
  void anUnusableGpuIsNamed(String fault, String message) {
    StandIn.inject(fault);
    onGpu().refused(message);
    assertThat(Cli.run(segment()).succeeded().out()).contains("\"backend\":\"cpu\"", message);
  }
}
