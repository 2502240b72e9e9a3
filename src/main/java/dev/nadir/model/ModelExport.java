package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.classes.ClassList;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.graph.export.OnnxExport;
import org.jspecify.annotations.Nullable;

/**
 * Makes a complete model from one of Nadir's networks: its ONNX graph, and the metadata that
 * describes it.
 */
public final class ModelExport {
  private ModelExport() {}

  /**
   * The contents of the model's file.
   *
   * @param training a record of how the weights were trained, which is stored as JSON; or null if
   *     they are random
   */
  public static ModelProto toOnnx(
      Network network, Weights weights, ClassList classes, @Nullable Object training) {
    ModelProto model = OnnxExport.toOnnx(network, weights);
    model = MetadataWriter.withEntry(model, MetadataKeys.MODEL_TYPE, "Segmentor");
    model = MetadataWriter.withClassNames(model, classes);
    model = MetadataWriter.withEntry(model, MetadataKeys.FORMAT, MetadataKeys.FORMAT_VERSION);
    model = MetadataWriter.withEntry(model, MetadataKeys.NETWORK, network.name());
    model = MetadataWriter.withEntry(model, MetadataKeys.TRAINED, training != null);
    model = MetadataWriter.withEntry(model, MetadataKeys.SIZE_MULTIPLE, network.sizeMultiple());
    model = MetadataWriter.withColors(model, classes);
    model = MetadataWriter.withLabelColors(model, classes);
    if (network.maxTilePx() > 0) {
      model = MetadataWriter.withEntry(model, MetadataKeys.MAX_TILE_PX, network.maxTilePx());
    }
    if (training == null) {
      return model.toBuilder().setDocString("UNTRAINED: the weights are random.").build();
    }
    return MetadataWriter.withEntry(model, MetadataKeys.TRAINING, training);
  }
}
