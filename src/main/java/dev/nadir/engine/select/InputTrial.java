package dev.nadir.engine.select;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputGeometry;
import dev.nadir.model.Model;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the batch and the size that a graph really takes. Exporters often declare them as open,
 * though one size is built into the graph; or declare a batch that nothing depends on.
 */
record InputTrial(Model model, OutputSpecCache outputs) {
  /** The sides that models are most often exported for. */
  private static final List<Integer> USUAL_SIDES_PX =
      List.of(512, 256, 224, 518, 448, 384, 640, 1024, 320, 768);

  private static final int MAX_SHAPES_FROM_GRAPH = 8;
  private static final int MIN_SIDE_PX = 32;
  private static final int MAX_SIDE_PX = 4096;
  private static final int MAX_BATCH = 64;

  /**
   * The model's true input. A side stays open if the model works at {@code sidePx}.
   *
   * @param isRequested whether the user chose {@code sidePx}, so that no other size is tried
   */
  InputSpec find(int sidePx, boolean isRequested) {
    InputSpec declared = model.inputSpec();
    if (model.file().metadata().sizeMultiple().isPresent()) {
      return declared;
    }
    int width = inWholePatches(declared.width() == InputSpec.ANY_SIZE ? sidePx : declared.width());
    int height =
        inWholePatches(declared.height() == InputSpec.ANY_SIZE ? sidePx : declared.height());
    BatchShape expected = new BatchShape(1, width, height);
    BatchShape found =
        outputs
            .find(expected)
            .map(output -> isRequested ? expected : withoutLostBorder(expected, output.geometry()))
            .or(
                () ->
                    otherShapes(declared, expected, isRequested)
                        .filter(shape -> outputs.find(shape).isPresent())
                        .findFirst())
            .orElse(expected);
    boolean isAsExpected = found.width() == width && found.height() == height;
    return declared.withShape(
        found.tiles() == 1 && declared.batchSize() == InputSpec.ANY_SIZE
            ? InputSpec.ANY_SIZE
            : found.tiles(),
        isAsExpected && declared.width() == InputSpec.ANY_SIZE ? InputSpec.ANY_SIZE : found.width(),
        isAsExpected && declared.height() == InputSpec.ANY_SIZE
            ? InputSpec.ANY_SIZE
            : found.height());
  }

  private int inWholePatches(int sidePx) {
    int patchPx = model.sizeMultiple();
    return (sidePx + patchPx - 1) / patchPx * patchPx;
  }

  /**
   * A smaller output may be a crop of the middle, or the graph may have cut or squeezed the tile to
   * a size that suits it. A graph that crops does so again when it is given that size.
   */
  private BatchShape withoutLostBorder(BatchShape tile, OutputGeometry output) {
    BatchShape smaller = new BatchShape(1, output.width(), output.height());
    boolean suitsBetter =
        output.marginPx() > 0
            && outputs.find(smaller).filter(found -> found.geometry().marginPx() == 0).isPresent();
    return suitsBetter ? smaller : tile;
  }

  private Stream<BatchShape> otherShapes(
      InputSpec declared, BatchShape expected, boolean isRequested) {
    List<long[]> builtIn = shapesInGraph();
    Stream<BatchShape> otherBatches =
        Stream.concat(
                Stream.of((long) declared.batchSize()),
                builtIn.stream().map(shape -> shape[0]).limit(1))
            .filter(tiles -> tiles > 1 && tiles <= MAX_BATCH)
            .map(tiles -> new BatchShape(tiles.intValue(), expected.width(), expected.height()));
    // A model that runs, and gives no map, at the size that it declares is of another kind.
    boolean isSizeOpen =
        declared.width() == InputSpec.ANY_SIZE || declared.height() == InputSpec.ANY_SIZE;
    Stream<BatchShape> otherSizes =
        Stream.concat(
            builtIn.stream().flatMap(InputTrial::sizesIn).distinct().limit(MAX_SHAPES_FROM_GRAPH),
            USUAL_SIDES_PX.stream()
                .filter(side -> isSizeOpen)
                .map(side -> new BatchShape(1, side, side)));
    Stream<BatchShape> asDeclared =
        isSizeOpen
            ? Stream.empty()
            : Stream.of(new BatchShape(1, declared.width(), declared.height()));
    return Stream.of(
            asDeclared, otherBatches, isRequested ? Stream.<BatchShape>empty() : otherSizes)
        .flatMap(shapes -> shapes)
        .distinct()
        .filter(shape -> !shape.equals(expected));
  }

  /**
   * The shapes that the graph reshapes or resizes to, those of its image-shaped constants, and its
   * output's.
   */
  private List<long[]> shapesInGraph() {
    OnnxGraph graph = new OnnxGraph(model.file().onnx());
    List<long[]> shapes = new ArrayList<>();
    for (NodeProto node : graph.nodes()) {
      for (TensorProto constant :
          node.getInputList().stream().flatMap(name -> graph.constant(name).stream()).toList()) {
        if (Nodes.isOp(node, "Reshape", "Resize", "Expand")
            && Tensors.hasType(constant, DataType.INT64)) {
          shapes.add(Tensors.longValues(constant));
        } else if (Nodes.isOp(node, "Add", "Mul")) {
          shapes.add(Tensors.shape(constant));
        }
      }
    }
    graph.outputs().forEach(output -> shapes.add(Tensors.shape(output)));
    shapes.removeIf(shape -> shape.length < 3);
    return shapes;
  }

  /** Any two neighbouring axes may be the rows and the columns. The last two are the likeliest. */
  private static Stream<BatchShape> sizesIn(long[] shape) {
    return IntStream.iterate(shape.length - 2, axis -> axis >= 1, axis -> axis - 1)
        .filter(
            axis ->
                Math.min(shape[axis], shape[axis + 1]) >= MIN_SIDE_PX
                    && Math.max(shape[axis], shape[axis + 1]) <= MAX_SIDE_PX)
        .mapToObj(axis -> new BatchShape(1, (int) shape[axis + 1], (int) shape[axis]));
  }
}
