package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.core.TileSize;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.CheckedPlan;
import dev.nadir.engine.Engine;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.engine.select.Workload;
import dev.nadir.files.OutputFile;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.Window;
import dev.nadir.summary.EngineSummary;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * {@code nadir build}: compiles a model for this machine's GPU, so that its first real run need
 * not.
 */
@Command(
    name = "build",
    description = "Build and check a TensorRT plan ahead of time, and keep it in the cache.")
final class BuildCommand implements Runnable {
  /** What {@code --json} prints. {@code built} is false if the cache already had the plan. */
  private record Document(
      @JsonUnwrapped EngineSummary engine,
      boolean built,
      double agreement,
      int batch,
      String cacheFile) {}

  @Parameters(arity = "0..1", paramLabel = "MODEL", description = "The same as --model.")
  private @Nullable String modelArgument;

  @Option(
      names = {"-o", "--output"},
      order = 1,
      paramLabel = "FILE",
      description = "Also write the bare plan, which trtexec and --model can load.")
  private @Nullable Path output;

  @Option(
      names = "--tile",
      order = 20,
      paramLabel = "PX",
      description = "The side of a tile. Default: the model's, or the device's.")
  private @Nullable Integer tilePx;

  @Option(
      names = "--frame-size",
      order = 21,
      paramLabel = "WxH",
      description = "Build for a camera's frames of this size, whose tiles are shaped to fit them.")
  private @Nullable String frameSize;

  @Option(
      names = "--force",
      order = 91,
      description = "Build again though the cache has a plan, and replace an existing file.")
  private boolean force;

  @Mixin private EngineFlags flags;
  @Mixin private Console console;

  @Override
  public void run() {
    Model model =
        modelArgument == null ? flags.model(console) : flags.model(modelArgument, console);
    SegmentOptions options = flags.options(console).tilePx(tilePx).rebuildPlan(force).build();
    PlanBackend.requireBuildable(model, options);
    if (output != null) {
      OutputFile.requireDistinct(output, Path.of(model.name()), "model");
      OutputFile.reserve(output, force).close();
    }
    EngineFactory engines =
        EngineFactory.forModel(model, PlanBackend.require(options), DemoScene::tiles);
    TileSize tile = TileSize.of(model, options, engines);
    if (frameSize != null) {
      Window frame = FrameFlags.parseSize(frameSize);
      tile =
          tile.shapedForFrame(frame.width(), frame.height(), model, options, engines.input())
              .orElse(tile);
    }
    try (Engine engine = engines.open(tile.width(), tile.height(), Workload.MANY_TILES)) {
      CheckedPlan plan = engines.lastCheckedPlan().orElseThrow();
      if (output != null) {
        OutputFile.write(output, force, plan.bytes());
      }
      SegmentationInfo engineInfo = SegmentationInfo.ofEngine(engines, engine, tile);
      Document json =
          new Document(
              Summary.engine(model, engineInfo),
              plan.builtNow(),
              plan.agreement(),
              engine.batchShape().tiles(),
              plan.cacheFile().toString());
      List<String> lines = Summary.engineLines(model, engineInfo);
      lines.add(
          Console.format(
              "%s %s; it agrees with the CPU on %.2f%% of the check",
              plan.builtNow() ? "Built" : "Already built:",
              output != null ? output : plan.cacheFile(),
              100 * plan.agreement()));
      console.result(json, lines);
    }
  }
}
