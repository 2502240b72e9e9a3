package dev.nadir.engine.onnxruntime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.engine.TestPattern;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.ObservedTensor;
import dev.nadir.graph.spec.OutputGeometry;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.model.MultiLabel;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds out what a model's output is by running it once: files often leave shapes open, or declare
 * them wrongly.
 */
public final class OutputProbe {
  private OutputProbe() {}

  /** Describes one tile's output of a model's FP32 or INT8 file, in a batch of this shape. */
  public static OutputSpec findOutputSpec(
      Model model, ModelFile variant, BatchShape batch, int threads) {
    OnnxGraph graph = new OnnxGraph(variant.onnx());
    if (model.outputIndex() >= graph.outputs().size()) {
      throw new BadInputException(variant.source(), "lacks the output that was asked for");
    }
    // A file that Nadir exported declares its output correctly, and need not be run.
    OutputSpec spec =
        variant.metadata().sizeMultiple().isPresent()
                && Tensors.shape(graph.outputs().get(0)).length == 4
            ? OutputSpec.fromNadirExport(graph, batch)
            : byRunning(model, variant, graph, batch, threads);
    if (spec.channels() > 1 && MultiLabel.isTrueOf(model)) {
      spec = spec.asMultiLabel();
    }
    if (spec.channels() + (spec.isMultiLabel() ? 1 : 0) > LandClass.NO_DATA) {
      throw new BadInputException(
          variant.source(),
          "has " + spec.channels() + " classes; the limit is " + LandClass.NO_DATA);
    }
    return spec;
  }

  private static OutputSpec byRunning(
      Model model, ModelFile variant, OnnxGraph graph, BatchShape batch, int threads) {
    String output = graph.outputs().get(model.outputIndex()).getName();
    Map<String, ObservedTensor> observed = new HashMap<>();
    try (TensorInspector inspector =
        new TensorInspector(
            model, variant, batch, OutputSpec.tensorsToObserve(graph, output), threads)) {
      inspector.run(
          TestPattern.tileFor(model, batch.width(), batch.height()),
          (name, shape, floats) ->
              observed.put(
                  name,
                  new ObservedTensor(
                      ofOneTile(shape, batch),
                      floats.map(OutputProbe::looksLikeClassIds).orElse(true),
                      floats.filter(OutputProbe::inUnitRange).isPresent())));
    }
    OutputSpec spec =
        OutputSpec.fromProbe(graph, output, observed, batch)
            .orElseThrow(
                () -> notAMap(variant, graph, batch, requireNonNull(observed.get(output)).shape()));
    // A transformer's decoder may stop at any fraction of a patch, but it never crops.
    OutputGeometry geometry = spec.geometry();
    return geometry.marginPx() > 0
            && model.sizeMultiple() > 1
            && batch.width() % model.sizeMultiple() == 0
        ? spec.withGeometry(OutputGeometry.resized(geometry.width(), geometry.height()))
        : spec;
  }

  /** A tensor that does not have a part for each tile gets a shape that is no map. */
  private static long[] ofOneTile(long[] shape, BatchShape batch) {
    if (batch.tiles() == 1 || shape.length == 0) {
      return shape;
    }
    long[] oneTile = shape.clone();
    oneTile[0] = 1;
    return shape[0] == batch.tiles() ? oneTile : new long[0];
  }

  private static BadInputException notAMap(
      ModelFile variant, OnnxGraph graph, BatchShape tile, long[] shape) {
    List<ValueInfoProto> outputs = graph.outputs();
    boolean hasMasksToo =
        outputs.stream()
            .skip(1)
            .anyMatch(
                output ->
                    Tensors.shape(output).length == 4
                        || output.getName().matches(".*mask.*|output1"));
    if (hasMasksToo && shape.length < 4) {
      return new BadInputException(
          variant.source(),
          "is an instance segmentation model, such as YOLO-seg or Mask R-CNN, which outlines single"
              + " objects. Nadir needs a semantic one, which gives every pixel a class; train or"
              + " export that kind");
    }
    return new BadInputException(
        variant.source(),
        "is not a segmentation model: for a tile of %d x %d it gives %s, as a detector or a classifier would"
            .formatted(tile.width(), tile.height(), Arrays.toString(shape)));
  }

  private static boolean inUnitRange(FloatBuffer values) {
    return IntStream.range(0, values.limit())
        .allMatch(i -> ObservedTensor.couldBeProbability(values.get(i)));
  }

  /** Only 0 and 1, or 0 and 255, are one class's scores, which mean the same. */
  private static boolean looksLikeClassIds(FloatBuffer values) {
    return IntStream.range(0, values.limit())
            .allMatch(i -> values.get(i) == ((int) values.get(i) & 0xff))
        && IntStream.range(0, values.limit())
            .anyMatch(i -> values.get(i) > 1 && values.get(i) < LandClass.NO_DATA);
  }
}
