package dev.nadir.engine.onnxruntime;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.engine.TestPattern;
import dev.nadir.graph.BatchShape;
import dev.nadir.graph.Observed;
import dev.nadir.graph.OnnxGraph;
import dev.nadir.graph.Tail;
import dev.nadir.graph.Tensors;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds out what a model's output is by running it once: files often leave shapes open, or declare
 * them wrongly.
 */
public final class Trial {
  private Trial() {}

  /** The tail of one of a model's forms, on a tile of this size. */
  public static Tail tail(Model model, ModelFile form, int width, int height, int threads) {
    OnnxGraph graph = new OnnxGraph(form.onnx());
    BatchShape tile = new BatchShape(1, width, height);
    if (model.outputIndex() >= graph.outputs().size()) {
      throw new BadInputException(form.source(), "lacks the output that was asked for");
    }
    if (form.metadata().sizeMultiple().isPresent()
        && Tensors.shape(graph.outputs().get(0)).length == 4) {
      return Tail.ofExported(graph, tile);
    }
    String output = graph.outputs().get(model.outputIndex()).getName();
    Map<String, Observed> seen = new HashMap<>();
    try (Inspector inspector =
        new Inspector(model, form, tile, Tail.candidates(graph, output), threads)) {
      inspector.run(
          TestPattern.of(width, height),
          (name, shape, floats) ->
              seen.put(
                  name,
                  new Observed(
                      shape, floats.isEmpty(), floats.filter(Trial::inUnitRange).isPresent())));
    }
    Tail tail =
        Tail.of(graph, output, seen, tile)
            .orElseThrow(
                () ->
                    new BadInputException(
                        form.source(),
                        "is not a segmentation model: for a tile of "
                            + width
                            + " x "
                            + height
                            + " it gives "
                            + Arrays.toString(requireNonNull(seen.get(output)).shape())
                            + ", as a detector or a classifier would"));
    if (tail.channels() > LandClass.NO_DATA) {
      throw new BadInputException(
          form.source(), "has " + tail.channels() + " classes; the limit is " + LandClass.NO_DATA);
    }
    return tail;
  }

  private static boolean inUnitRange(FloatBuffer values) {
    return IntStream.range(0, values.limit()).allMatch(i -> Observed.isUnit(values.get(i)));
  }
}
