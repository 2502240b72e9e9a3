package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.core.TileSize;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.quantize.Quantizer;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "quantize", description = "Make a model's INT8 form, calibrated on your images.")
final class QuantizeCommand implements Runnable {
  /** What {@code --json} prints. */
  record Document(
      String output, boolean trained, int convolutions, int calibrationTiles, double agreement) {}

  /** The tiles are all held in memory, so their number is limited. */
  private static final int MAX_TILES = 1024;

  @Parameters(index = "0", paramLabel = "MODEL", description = "A bundled model or a model file.")
  private String name;

  @Parameters(
      index = "1",
      paramLabel = "DIR",
      description = "A folder of images, or one with images/. No labels are needed.")
  private Path folder;

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "FILE",
      description = "The INT8 form. As NAME.int8.onnx beside NAME.onnx, it is found by itself.")
  private Path output;

  @Option(
      names = "--tiles",
      paramLabel = "N",
      description = "Tiles to calibrate and check on. Fewer are quicker. Default: 128.")
  private int tiles = Quantizer.DEFAULT_TILES;

  @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core.")
  private int threads = SegmentOptions.defaultThreads();

  @Option(names = "--force", order = 91, description = "Replace an existing file.")
  private boolean force;

  @Mixin private ModelInputFlags modelInput;
  @Mixin private ReadingFlags reading;
  @Mixin private Console console;

  @Override
  public void run() {
    if (tiles < 2 || tiles > MAX_TILES) {
      throw new BadInputException("--tiles must be from 2 to " + MAX_TILES + ", not " + tiles);
    }
    Model model = modelInput.load(name, console);
    OutputFile.requireDistinct(output, Path.of(name), "model");
    Quantizer.Result result;
    try (OutputFile file = OutputFile.reserve(output, force);
        ProgressBar bar = console.progress("tiles")) {
      Precision own = model.file().isQuantized() ? Precision.INT8 : Precision.FP32;
      EngineFactory engines =
          EngineFactory.forModel(model, SegmentOptions.onCpu(own, threads), DemoScene::tiles);
      TileSize tile = TileSize.of(model, SegmentOptions.DEFAULTS, engines);
      BatchShape batch =
          new BatchShape(Math.max(1, engines.input().batchSize()), tile.width(), tile.height());
      result =
          new Quantizer(model, batch, threads, tiles)
              .quantize(folder, reading.readOptionsFor(model), bar);
      file.append(ByteBuffer.wrap(result.onnx().toByteArray()));
      file.commit();
    }
    if (result.agreement() < Model.MIN_INT8_AGREEMENT) {
      console.warn(
          "the INT8 form differs too much for --precision auto to take it; check it with nadir"
              + " eval");
    }
    console.result(
        new Document(
            output.toString(),
            model.isTrained(),
            result.convolutions(),
            result.calibrationTiles(),
            result.agreement()),
        List.of(
            Console.format(
                "Wrote %s: %d convolutions in INT8, calibrated on %d tiles",
                output, result.convolutions(), result.calibrationTiles()),
            Console.format(
                "On other tiles it gives the float model's class for %.2f%% of pixels",
                100 * result.agreement())));
  }
}
