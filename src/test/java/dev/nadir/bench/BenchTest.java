package dev.nadir.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import dev.nadir.testing.VideoRuns;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code bench} on the CPU. */
class BenchTest {
  private static final List<String> ONCE = List.of("--duration=0", "--iterations=1", "--warmUp=0");
  @TempDir Path folder;

  @Test
  void oneQueryIsEnough() {
    assertThat(Cli.run("bench", ONCE, "--tile", 64, "--model", "sdrnet18").succeeded().out())
        .contains(
            "untrained",
            "on the CPU",
            "as rewritten",
            "Timing trace has 1 queries",
            "Throughput: ",
            "GPU Compute Time: min = ",
            "FPS: ");
  }

  @Test
  void ourTraceGivesTheSameReport() {
    Path trace = folder.resolve("t.json");
    Outcome run =
        Cli.run(
            "bench",
            "--onnx=" + TestModel.anySize().randomConv(3, 4, 3, 1).save(folder.resolve("m.onnx")),
            "--shapes=input:2x3x32x48",
            "--duration=0",
            "--warmUp=20",
            "--iterations=25",
            "--infStreams=2",
            "--exportTimes=" + trace,
            "--exportProfile=" + folder.resolve("p.json"),
            "--json");
    Outcome again = Cli.run("bench", "--trace", trace, "--json");
    for (String key : List.of("queries", "throughputQps", "latencyMs", "computeMs")) {
      assertThat(again.json(key)).isEqualTo(run.json(key));
    }
    assertThat(run.number("queries")).isBetween(49.0, 52.0);
    assertThat(run.number("fps")).isCloseTo(2 * run.number("throughputQps"), within(1.0));
    assertThat(run.json("rewritten")).isEqualTo(false);
    assertThat(folder.resolve("p.json"))
        .content()
        .contains("\"count\"", "\"medianMs\"", "\"percentage\"");
  }

  @Test
  void flagsThatTheCpuLacksAreWarnedOf() {
    Path model = TestModel.anySize().randomConv(3, 4, 3, 1).save(folder.resolve("m.onnx"));
    Outcome run =
        Cli.run("bench", ONCE, "--onnx=" + model, "--useCudaGraph", "--memPoolSize=workspace:1G")
            .succeeded();
    assertThat(run.err())
        .contains(
            "--useCudaGraph has no effect on the CPU", "--memPoolSize has no effect on the CPU");
    assertThat(run.out()).contains("--shapes sets them");
  }

  @ParameterizedTest
  @CsvSource({
    "--sparsity=force, --sparsity is a flag of trtexec's",
    "--percentile=101, from 0 to 100",
    "--iterations=0, --iterations",
    "--shapes=1x3, --shapes",
    "--minShapes=a:1x3x64x64, all of",
    "--shapes=image:1x3x100x100, multiples of 64",
    "--infStreams=0, --infStreams"
  })
  void badFlagsAreNamed(String flag, String words) {
    Cli.run("bench", flag).refused(words);
  }

  @Test
  void framesAreTimedStageByStage() {
    Outcome run =
        Cli.run(
            "bench",
            ONCE,
            "--frames",
            Images.write(folder.resolve("frame.png"), 400, 300, Images.patches(1, 20)),
            "--frame-size",
            "320x180",
            "--tile",
            128,
            "-o",
            folder.resolve("s.csv"),
            "--json");
    assertThat(run.json("frames")).asString().startsWith("320 x 180");
    assertThat(folder.resolve("s.csv"))
        .content()
        .contains(
            "stage,", "infer,", "frame to mask,", "The bottleneck is: " + run.json("bottleneck"));
  }

  @Test
  void decodingCanBeTimedTooAndAShortVideoStartsAgain() {
    Path video = VideoRuns.clip(folder.resolve("clip.mp4"), "160x96", 10, 2, "-c:v mpeg4");
    Path photo = Images.write(folder.resolve("photo.jpg"), 160, 96, Images.patches(1, 20));
    for (Path source : List.of(video, photo)) {
      Outcome run =
          Cli.run(
              "bench",
              "--frames",
              source,
              "--decode",
              "--tile=128",
              "--warmUp=0",
              "--duration=0",
              "--iterations=5",
              "--json");
      assertThat(run.json("frames")).asString().startsWith("160 x 96");
      assertThat(run.json("rows", 0, "stage")).isEqualTo("decode");
      assertThat(run.number("rows", 0, "medianMs")).isPositive();
    }
    Cli.run("bench", "--decode").refused("--frames");
  }

  @Test
  void theSpeedTableMarksThePapersFigures() {
    Outcome run = Cli.run("bench", ONCE, "--table=512", "-o", folder.resolve("t.md"), "--json");
    assertThat(run.number("rows", 1, "paperFpsOnRtx3090")).isEqualTo(470.07);
    assertThat(run.number("rows", 1, "fps")).isPositive();
    assertThat(folder.resolve("t.md"))
        .content()
        .contains("| dsanet64", "not measured here", "on the CPU");
  }
}
