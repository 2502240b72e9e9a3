package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.files.SystemFiles;
import dev.nadir.system.UserFolders;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What NVIDIA's real libraries do to a new user, as the stand-in imitates it. */
@ExtendWith(StandIn.class)
class FirstRunTest {
  @TempDir Path folder;

  private Path image;
  private Path model;

  @BeforeEach
  void writeInputs() {
    image = Images.write(folder.resolve("images/a.png"), 300, 200, Images.patches(1, 20));
    model =
        TestModel.anySize()
            .randomConv(3, 8, 3, 1)
            .op("Relu")
            .randomConv(8, 4, 3, 2)
            .metadata("tile_size", "64")
            .save(folder.resolve("m.onnx"));
  }

  private List<String> segment(Object... options) {
    return Outcome.words(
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

  @Test
  void aFailedBuildGivesWayToTheNextPrecisionIsRememberedAndKeepsItsLog() throws IOException {
    Cli.run("quantize", model, image.getParent(), "--tiles", 8, "-o", folder.resolve("m.int8.onnx"))
        .succeeded();
    StandIn.inject("build=int8", "build=fp16");
    for (int run = 0; run < 2; run++) {
      Outcome mapped = Cli.run(segment());
      assertThat(List.of(mapped.json("backend"), mapped.json("precision")))
          .containsExactly("tensorrt", "fp32");
      assertThat(mapped.out())
          .contains("int8 was rejected", "Could not find any implementation", ".buildlog")
          .doesNotContain("Skipping tactic");
    }
    assertThat(StandIn.events("failed")).containsExactly("failed int8", "failed fp16");

    Path report = folder.resolve("report.zip");
    Cli.run("doctor", "--quick", "--report", report).succeeded();
    assertThat(Outcome.of(Needs.program("unzip"), "-p", report, "builds/*").succeeded().out())
        .contains("[V] Trying a tactic", "[E] Skipping tactic 4", "[E] Could not find");
  }

  @Test
  void aBugReportHoldsNoSecretAndNamesNoUser() {
    Path report = folder.resolve("report.zip");
    ProcessBuilder doctor = Cli.process(List.of(), "doctor", "--quick", "--report", report);
    doctor
        .environment()
        .putAll(
            Map.of(
                "NADIR_TOKEN",
                "hunter2",
                "HF_TOKEN",
                "hunter2",
                "LD_LIBRARY_PATH",
                "/home/annika/lib"));
    assertThat(Outcome.of(doctor).succeeded().out())
        .contains("GPU at 83 C, 1395 MHz, 71 W, limit 80 W", "being slowed down");
    assertThat(Outcome.of(Needs.program("unzip"), "-p", report).succeeded().out())
        .contains("stand-in GPU", "MemTotal", "LD_LIBRARY_PATH=/home/USER/lib")
        .doesNotContain("hunter2", "annika");
  }

  @ParameterizedTest
  @CsvSource({"newer-cuda, ends in +cuda12", "resource, must lie beside libnvinfer"})
  void aFaultOfTheInstallationGetsItsRemedyAndIsNotRemembered(String fault, String remedy) {
    StandIn.inject(fault);
    Outcome run = Cli.run(segment());
    assertThat(run.json("backend")).isEqualTo("cpu");
    assertThat(run.out()).contains(remedy);
    assertThat(run.err()).containsOnlyOnce("Building");
    StandIn.inject();
    assertThat(Cli.run(segment()).json("precision")).isEqualTo("fp16");
  }

  @ParameterizedTest
  @CsvSource({
    "34, 'stubs'",
    "35, driver to 525",
    "803, restart the machine",
    "804, cuda-compat",
    "999, nvidia_uvm"
  })
  void eachRefusalOfCudaGetsItsRemedy(int status, String remedy) {
    StandIn.inject("status=" + status);
    Cli.run(segment("--backend", "tensorrt")).refused(remedy);
  }

  @Test
  void aGraphThatDoesNotBuildInBatchesRunsOneTileAtATime() {
    StandIn.inject("reshape");
    Outcome run = Cli.run(segment("--precision", "fp32"));
    assertThat(run.json("backend")).isEqualTo("tensorrt");
    assertThat(run.out()).contains("one tile at a time", "reshape changes volume");
  }

  @ParameterizedTest
  @ValueSource(strings = {"wrong-in-graph", "wrong-in-second-context"})
  void theCheckRunsAPlanAsProductionDoes(String fault) {
    StandIn.inject(fault + "=fp16");
    Outcome run = Cli.run(segment());
    assertThat(List.of(run.json("backend"), run.json("precision")))
        .containsExactly("tensorrt", "fp32");
    assertThat(run.out()).contains("fp16 was rejected");
  }

  @Test
  void aPlanThatPassedOnTheGeneratedSceneIsCheckedOnTheFirstRealImage() {
    Images.write(
        image,
        300,
        200,
        (x, y) -> Images.patches(1, 20).applyAsInt(x, y) & (x / 16 % 2 == 0 ? 0xff00ff : 0xff));
    StandIn.inject("wrong-on-black=fp16");
    assertThat(Cli.run("build", model, "--json").json("precision")).isEqualTo("fp16");
    Outcome run = Cli.run(segment());
    assertThat(List.of(run.json("backend"), run.json("precision")))
        .containsExactly("tensorrt", "fp32");
    assertThat(run.out()).contains("fp16 was rejected");

    int loads = StandIn.events("load").size();
    assertThat(Cli.run(segment()).json("precision")).isEqualTo("fp32");
    assertThat(StandIn.events("load")).as("it is not checked again").hasSize(loads + 1);
  }

  @Test
  void onAJetsonTheBuilderIsHeldToTheMemoryThatIsFree() {
    StandIn.inject("jetson");
    Cli.run("build", model).succeeded();
    long limit = Long.parseLong(StandIn.events("pool 4 ").get(0).substring("pool 4 ".length()));
    long memory =
        ((com.sun.management.OperatingSystemMXBean)
                java.lang.management.ManagementFactory.getOperatingSystemMXBean())
            .getTotalMemorySize();
    assertThat(limit).isBetween(1L << 26, memory);
  }

  static ProcessBuilder withTensorRt11(ProcessBuilder process) {
    int classPath = process.command().indexOf("-cp") + 1;
    process.command().set(classPath, "target/tensorrt11/*:" + process.command().get(classPath));
    return process;
  }

  @Test
  void tensorRt11ReportsEachLayersTime() {
    Outcome bench =
        Outcome.of(
            withTensorRt11(
                Cli.process(
                    List.of(),
                    "bench",
                    "--model",
                    model,
                    "--duration=0",
                    "--warmUp=0",
                    "--dumpProfile")));
    assertThat(bench.succeeded().out()).contains("second stand-in layer");
  }

  @Test
  void tensorRt11GetsItsPrecisionFromTheGraph() {
    model = Path.of("dsanet32");
    List<String> command = segment("--tile", 128, "--precision", "fp16");
    ProcessBuilder process = withTensorRt11(Cli.process(List.of(), command));
    assertThat(Outcome.of(process).json("precision")).isEqualTo("fp16");
    Path plan = SystemFiles.find(UserFolders.cache(), ".*\\.nadirplan").get(0);
    assertThat(SystemFiles.text(plan).orElseThrow()).contains("TensorRT 11.2.1", "_half");

    byte[] mask = Images.values(folder.resolve("mask.png"));
    Cli.run(segment("--tile", 128, "--backend", "cpu", "--precision", "fp32")).succeeded();
    assertThat(Images.agreement(mask, Images.values(folder.resolve("mask.png"))))
        .isGreaterThan(0.99);
  }
}
