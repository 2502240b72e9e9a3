package dev.nadir.quantize;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.BadInputException;
import dev.nadir.engine.ClassAgreement;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.engine.onnxruntime.TensorInspector;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.OpsetUpgrade;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.message.Progress;
import dev.nadir.model.MetadataWriter;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Converts a float model to INT8, and measures how often the two give the same class.
 *
 * @param tile the size of the tiles to calibrate on
 * @param tileCount how many tiles to take, for calibrating and measuring together
 */
public record Quantizer(Model model, BatchShape tile, int threads, int tileCount) {
  /** Enough tiles that more would hardly change the scales. */
  public static final int DEFAULT_TILES = 128;

  /** One tile in this many is kept out of calibration, to measure the result on. */
  private static final int CHECK_ONE_IN = 4;

  /**
   * The scale of an input from 0 to 1. On a CPU, {@code UnsignedQdqRewrite} halves it to 1 / 255.
   * The quantized input is then exactly the image's bytes, which need no conversion.
   */
  private static final float ZERO_TO_ONE_INPUT_SCALE = 2f / 255;

  /**
   * The INT8 model.
   *
   * @param convolutions how many convolutions run in INT8
   * @param agreement the share of pixels on which it gives the same class as the float model, on
   *     the tiles that were kept out of calibration
   */
  public record Result(ModelProto onnx, int convolutions, int calibrationTiles, double agreement) {}

  /** Calibrates on the images in {@code folder}, which need no labels. */
  public Result quantize(Path folder, ReadOptions readOptions, Progress progress) {
    if (model.tensorRtPlan().isPresent()) {
      throw new BadInputException(
          model.name(), "is a TensorRT plan; quantize the ONNX file that it was built from");
    }
    if (model.file().isQuantized()) {
      throw new BadInputException(model.name(), "is already an INT8 model");
    }
    ModelFile upgraded = ModelFile.of(model.name(), OpsetUpgrade.apply(model.file().onnx()));
    OnnxGraph graph = new OnnxGraph(upgraded.onnx());
    QdqPlacement placement = new QdqPlacement(graph);
    if (placement.convolutions().isEmpty()) {
      throw new BadInputException(
          model.name(), "has no float convolution before its last one, so INT8 would gain nothing");
    }
    List<PixelBuffer> tiles =
        SampleTiles.read(folder, readOptions, tileCount, tile.width(), tile.height());
    int calibrationTiles = tiles.size() - Math.max(1, tiles.size() / CHECK_ONE_IN);
    Map<String, ActivationStatistics> statistics = new HashMap<>();
    try (TensorInspector inspector =
        new TensorInspector(model, upgraded, tile, placement.quantizedTensors(), threads)) {
      for (int i = 0; i < calibrationTiles; i++) {
        addStatistics(inspector, tiles.get(i), statistics);
        progress.update(i + 1, tiles.size());
      }
    }
    ModelProto onnx = insertQdq(graph, placement, statistics);

    // The CPU engine halves scales only in a model that is marked as quantized by Nadir. So the
    // model gets that mark before it is measured.
    String floatSha256 = model.file().graphSha256();
    ModelFile unmeasured =
        ModelFile.of(model.name(), MetadataWriter.markQuantized(onnx, floatSha256, 0));
    ClassAgreement agreement = new ClassAgreement();
    try (Engine reference = openEngine(model.file(), Precision.FP32);
        Engine int8 = openEngine(unmeasured, Precision.INT8)) {
      for (int i = calibrationTiles; i < tiles.size(); i++) {
        agreement.compare(reference, int8, List.of(tiles.get(i).samples()));
        progress.update(i + 1, tiles.size());
      }
    }
    return new Result(
        MetadataWriter.markQuantized(onnx, floatSha256, agreement.agreedShare()),
        placement.convolutions().size(),
        calibrationTiles,
        agreement.agreedShare());
  }

  /** Runs the float model on one tile, and adds each inspected tensor to its statistics. */
  private static void addStatistics(
      TensorInspector inspector, PixelBuffer pixels, Map<String, ActivationStatistics> statistics) {
    inspector.run(
        pixels.samples(),
        (name, shape, floats) -> {
          int channels = shape.length > 1 ? (int) shape[1] : 1;
          statistics
              .computeIfAbsent(name, key -> new ActivationStatistics())
              .add(floats.orElseThrow(), channels);
        });
  }

  private ModelProto insertQdq(
      OnnxGraph graph, QdqPlacement placement, Map<String, ActivationStatistics> statistics) {
    for (NodeProto conv : placement.convolutions()) {
      QdqWriter.quantizeWeights(graph, conv, requireNonNull(statistics.get(conv.getInput(0))));
    }
    boolean takesZeroToOne = model.normalisation().equals(Normalisation.ZERO_TO_ONE);
    String inputName = model.inputSpec().name();
    for (String tensor : placement.quantizedTensors()) {
      float scale =
          takesZeroToOne && tensor.equals(inputName)
              ? ZERO_TO_ONE_INPUT_SCALE
              : ActivationStatistics.bestScale(
                  placement.scaleGroup(tensor).stream().map(statistics::get).toList());
      QdqWriter.quantizeActivation(graph, tensor, scale);
    }
    // The scales hold only for this normalisation, so the file records it.
    return takesZeroToOne
        ? graph.build()
        : MetadataWriter.withNormalisation(graph.build(), model.normalisation());
  }

  private Engine openEngine(ModelFile file, Precision precision) {
    OutputSpec outputSpec = OutputProbe.findOutputSpec(model, file, tile, threads);
    return new CpuEngine(
        PreparedModel.rewrite(
            model, file, outputSpec, tile, RewriteTarget.ONNX_RUNTIME, /* asMask= */ true),
        precision,
        threads,
        false);
  }
}
