package dev.nadir.teach.features;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.OpsetUpgrade;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A model as a source of features. A pixel's <em>features</em> are the channels of all these layers
 * at its place, one layer after the other. Immutable.
 *
 * @param file a graph that has all the layers
 * @param layers first {@link AddedTensors#SCORES}, then {@link AddedTensors#COLOR}, and then some
 *     inner layers
 * @param int8 the same graph in INT8, if the model has that form and it has the same layers
 */
public record Backbone(
    Model model, ModelFile file, Optional<ModelFile> int8, List<FeatureLayer> layers) {
  /** A cell's mean colour is taken over at least this many pixels a side. */
  private static final int MIN_COLOR_STRIDE = 4;

  /** Chooses the layers of a model that has not been taught before. */
  public static Backbone choose(Model model, OutputSpec output, BatchShape tile, int threads) {
    if (output.isLabels()) {
      throw new BadInputException(
          model.name(), "gives classes and no scores, so it cannot be taught");
    }
    if (output.isMultiLabel()) {
      throw new BadInputException(
          model.name(), "judges each class by itself (it is multi-label), so it cannot be taught");
    }
    if (output.geometry().marginPx() > 0 || output.geometry().needsResize()) {
      throw new BadInputException(
          model.name(),
          "cannot be taught, as its output is cropped, or is not a whole fraction of its tile");
    }
    int stride = output.geometry().stride();
    boolean fitsTile =
        tile.width() % MIN_COLOR_STRIDE == 0 && tile.height() % MIN_COLOR_STRIDE == 0;
    int colorStride = fitsTile ? Math.max(stride, MIN_COLOR_STRIDE) : stride;
    ModelFile upgraded =
        ModelFile.of(model.file().source(), OpsetUpgrade.apply(model.file().onnx()));
    List<FeatureLayer> inner = LayerChoice.of(model, upgraded, tile, threads);
    List<FeatureLayer> layers = new ArrayList<>();
    layers.add(new FeatureLayer(AddedTensors.SCORES, stride, Math.max(2, output.channels())));
    layers.add(new FeatureLayer(AddedTensors.COLOR, colorStride, model.inputSpec().channels()));
    layers.addAll(inner);
    Optional<ModelFile> int8 =
        int8FormOf(model, inner)
            .filter(form -> new OnnxGraph(form.onnx()).producer(output.tensorName()).isPresent())
            .map(form -> withAddedTensors(model, form, output, layers));
    return new Backbone(model, withAddedTensors(model, upgraded, output, layers), int8, layers);
  }

  /** A taught model still has the layers that its head was fitted on. */
  public static Backbone ofTaught(Model model, List<FeatureLayer> layers) {
    if (!hasAll(model.file(), layers)) {
      throw new BadInputException(
          model.name(), "lacks the layers that it was taught on; was it changed by another tool?");
    }
    return new Backbone(model, model.file(), int8FormOf(model, layers), layers);
  }

  private static Optional<ModelFile> int8FormOf(Model model, List<FeatureLayer> layers) {
    String sha256 = model.file().graphSha256();
    return model
        .readInt8File()
        .filter(
            form ->
                form.isQuantized() && form.metadata().quantizedFrom().orElse(sha256).equals(sha256))
        .filter(form -> hasAll(form, layers));
  }

  private static boolean hasAll(ModelFile file, List<FeatureLayer> layers) {
    OnnxGraph graph = new OnnxGraph(file.onnx());
    return layers.stream().allMatch(layer -> graph.producer(layer.tensor()).isPresent());
  }

  private static ModelFile withAddedTensors(
      Model model, ModelFile file, OutputSpec output, List<FeatureLayer> layers) {
    ModelProto upgraded = OpsetUpgrade.apply(file.onnx());
    OnnxGraph graph = new OnnxGraph(upgraded);
    new AddedTensors(graph, model).add(output, layers.get(1).stride());
    graph.setOutputs(layers.stream().map(layer -> Tensors.nameOnly(layer.tensor())).toList());
    return ModelFile.of(file.source(), graph.build());
  }

  /** The layer of the model's own scores. A head gives its scores at the same stride. */
  public FeatureLayer scores() {
    return layers.get(0);
  }

  /** How many features a pixel has. */
  public int featureCount() {
    return layers.stream().mapToInt(FeatureLayer::channels).sum();
  }
}
