package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(StandIn.class)
class BenchOnTensorRtTest {
  private static final List<String> BRIEFLY =
      List.of("--duration=0", "--iterations=6", "--warmUp=0", "--json");
  @TempDir Path folder;

  private Path model() {
    return TestModel.anySize()
        .randomConv(3, 4, 3, 1)
        .metadata("tile_size", "64")
        .save(folder.resolve("m.onnx"));
  }

  @Test
  void aPlanIsBuiltSavedLoadedAndProfiled() {
    Path plan = folder.resolve("m.plan");
    Cli.run(
            "bench",
            "--onnx=" + model(),
            "--minShapes=input:1x3x16x16",
            "--optShapes=input:1x3x32x32",
            "--maxShapes=input:2x3x64x64",
            "--fp16",
            "--memPoolSize=workspace:1G",
            "--timingCacheFile=" + folder.resolve("timings"),
            "--saveEngine=" + plan,
            "--skipInference")
        .succeeded();
    assertThat(StandIn.events("build"))
        .containsExactly("build fp16 workspace=1024 dla=-1 timings=0");
    assertThat(folder.resolve("timings")).isNotEmptyFile();
    Outcome run =
        Cli.run(
            "bench",
            BRIEFLY,
            "--loadEngine=" + plan,
            "--shapes=input:2x3x48x48",
            "--infStreams=2",
            "--useCudaGraph",
            "--dumpProfile");
    assertThat(run.number("queries")).isEqualTo(12);
    assertThat(run.json("input")).asString().contains("2x3x48x48");
    assertThat(run.number("latencyMs", "mean"))
        .isCloseTo(
            run.number("h2dMs", "mean")
                + run.number("computeMs", "mean")
                + run.number("d2hMs", "mean"),
            within(1e-3));
    assertThat(run.json("notes")).asString().contains("stand-in");
    assertThat(run.json("cudaGraph")).isEqualTo(true);
    assertThat(run.json("profile", 2, "name")).isEqualTo("second stand-in layer");
    assertThat(run.number("profile", 2, "percentage")).isEqualTo(75);
  }

  @Test
  void withoutTransfersTheirTimesAreZero() {
    Outcome run =
        Cli.run("bench", BRIEFLY, "--model", model(), "--noDataTransfers", "--useSpinWait");
    assertThat(
            List.of(
                run.json("backend"),
                run.json("rewritten"),
                run.number("h2dMs", "max"),
                run.number("d2hMs", "max")))
        .containsExactly("tensorrt", true, 0.0, 0.0);
    assertThat(run.number("computeMs", "min")).isPositive();
  }

  @Test
  void int8IsNeverMadeUp() {
    Cli.run("bench", "--onnx=" + model(), "--int8").refused("nadir quantize");
  }

  @Test
  void afterAFallBackToTheCpuACertificateNamesNoGpuAndNoPlan() {
    StandIn.inject("build=all");
    Path file = folder.resolve("c.json");
    Cli.run(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            50,
            "--model",
            model(),
            "--frame-size",
            "64x64",
            "--warmUp",
            0,
            "-o",
            file)
        .succeeded();
    assertThat(file)
        .content()
        .contains(
            "\"backend\":\"cpu\"", "\"gpu\":null", "\"planSha256\":null", "\"tensorRt\":null");
  }

  @Test
  void aStandInNeverPasses() {
    Outcome run =
        Cli.run(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            50,
            "--model",
            model(),
            "--frame-size",
            "64x64",
            "--warmUp",
            0,
            "-o",
            folder.resolve("c.json"));
    assertThat(run.code()).as(run.err()).isEqualTo(3);
    assertThat(run.out()).startsWith("This ran on stand-in");
    assertThat(folder.resolve("c.json")).content().containsPattern("\"planSha256\":\"[0-9a-f]{64}");
  }
}
