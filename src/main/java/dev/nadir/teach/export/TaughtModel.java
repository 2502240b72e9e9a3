package dev.nadir.teach.export;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.classes.ClassList;
import dev.nadir.engine.ClassAgreement;
import dev.nadir.engine.Engine;
import dev.nadir.engine.select.SingleTileEngine;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.model.MetadataWriter;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.teach.features.Backbone;
import dev.nadir.teach.fit.Head;
import java.util.List;
import java.util.Optional;

/**
 * Makes the files of a taught model.
 *
 * @param options those that it was taught with. Any that change what the model sees go into its
 *     metadata, so that {@code segment} shows it the same.
 * @param pixels typical features
 */
public record TaughtModel(
    Backbone backbone,
    Head head,
    ClassList classes,
    TaughtRecord record,
    SegmentOptions options,
    List<float[]> pixels) {
  /** An INT8 form, and the share of pixels on which it gives the class that the main file does. */
  public record Int8Form(ModelProto onnx, double agreement) {}

  /** The main file. */
  public ModelProto onnx() {
    return withHead(backbone.file());
  }

  /** The INT8 form of {@code main}, if the source has one. It is compared on some tiles. */
  public Optional<Int8Form> int8Form(ModelProto main, List<PixelBuffer> tiles) {
    return backbone.int8().map(source -> measure(main, withHead(source), source, tiles));
  }

  private Int8Form measure(
      ModelProto main, ModelProto int8, ModelFile source, List<PixelBuffer> tiles) {
    Model model = Model.inMemory(backbone.model().name(), main);
    ClassAgreement agreement = new ClassAgreement();
    BatchShape tile = new BatchShape(1, tiles.get(0).width(), tiles.get(0).height());
    String sha256 = model.file().graphSha256();
    ModelFile unmeasured =
        ModelFile.of(source.source(), MetadataWriter.markQuantized(int8, sha256, 0));
    try (Engine reference = SingleTileEngine.open(model, model.file(), tile, options.threads());
        Engine quantized = SingleTileEngine.open(model, unmeasured, tile, options.threads())) {
      tiles.forEach(pixels -> agreement.compare(reference, quantized, List.of(pixels.samples())));
    }
    return new Int8Form(
        MetadataWriter.markQuantized(int8, sha256, agreement.agreedShare()),
        agreement.agreedShare());
  }

  private ModelProto withHead(ModelFile source) {
    ModelProto onnx = HeadGraph.join(source.onnx(), backbone.layers(), head, pixels);
    onnx = MetadataWriter.markTaught(onnx, classes, record);
    onnx = MetadataWriter.withBands(onnx, options.readOptionsFor(backbone.model()).bands());
    Normalisation normalisation = backbone.model().normalisation();
    if (!normalisation.equals(Model.inMemory(source.source(), source.onnx()).normalisation())) {
      onnx = MetadataWriter.withNormalisation(onnx, normalisation);
    }
    Double gsdCm = options.gsdCm();
    return gsdCm == null ? onnx : MetadataWriter.withExactResolution(onnx, gsdCm);
  }
}
