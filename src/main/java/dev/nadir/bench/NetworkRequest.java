package dev.nadir.bench;

import dev.nadir.BadInputException;
import dev.nadir.core.TileSize;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.InputShape;
import dev.nadir.engine.InputShapes;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.engine.select.RawBuildOptions;
import dev.nadir.engine.select.RawModelBuilder;
import dev.nadir.engine.select.TimingTarget;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import java.nio.file.Path;

/**
 * What the user asked for when timing a network alone. It turns a model, an ONNX file or a plan
 * into a {@link TimingTarget}.
 *
 * @param usesPlanFile whether a plan (a compiled network) is to be loaded or saved
 */
public record NetworkRequest(SegmentOptions options, boolean usesPlanFile, InputShapes shapes) {
  /** Whether it needs the back end that builds plans, and yet names another. */
  public boolean contradictsBackend() {
    return needsPlanBackend() && PlanBackend.isRuledOutBy(options);
  }

  private boolean needsPlanBackend() {
    return usesPlanFile || PlanBackend.isNeededBy(options);
  }

  private SegmentOptions engineOptions() {
    return needsPlanBackend() ? PlanBackend.require(options) : options;
  }

  /** A plan that was built earlier. */
  public TimingTarget savedPlan(Path file, RawBuildOptions build) {
    return new RawModelBuilder(engineOptions(), build, shapes).fromPlan(file);
  }

  /** An ONNX file exactly as it was written. */
  public TimingTarget rawOnnx(Path file, RawBuildOptions build) {
    return new RawModelBuilder(engineOptions(), build, shapes).fromOnnx(file);
  }

  /** A model as Nadir rewrites and runs it, on the requested shape or else its usual tile. */
  public TimingTarget rewritten(Model model) {
    EngineFactory engines = EngineFactory.forModel(model, engineOptions(), DemoScene::tiles);
    TileSize tile = TileSize.of(model, options, engines);
    InputShape shape = shapes.toRun();
    if (shape == null) {
      return TimingTarget.forModel(model, engines, tile.width(), tile.height());
    }
    InputSpec input = engines.input();
    long[] declared =
        input.channelsLast()
            ? new long[] {1, input.height(), input.width(), input.channels()}
            : new long[] {1, input.channels(), input.height(), input.width()};
    long[] sides = shape.sidesFor(model.name(), input.name(), declared);
    int heightAxis = input.channelsLast() ? 1 : 2;
    int height = (int) sides[heightAxis];
    int width = (int) sides[heightAxis + 1];
    if (width % tile.multiplePx() != 0 || height % tile.multiplePx() != 0) {
      throw new BadInputException(
          model.name(), "takes sides that are multiples of " + tile.multiplePx());
    }
    return TimingTarget.forModel(model, engines, width, height);
  }
}
