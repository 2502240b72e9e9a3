package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.json.Json;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Adds metadata to an ONNX model, for {@link Metadata} to read. Each method returns a changed copy
 * of the model.
 */
public final class MetadataWriter {
  private MetadataWriter() {}

  /**
   * States the ground resolution that the model works best at, and the coarsest that it maps well.
   */
  public static ModelProto withResolution(ModelProto model, double bestCm, double coarsestCm) {
    ModelProto withBest = withEntry(model, MetadataKeys.RESOLUTION, bestCm);
    return withEntry(withBest, MetadataKeys.COARSEST_RESOLUTION, coarsestCm);
  }

  /**
   * States that its probabilities were adjusted to match its accuracy on images that it was not
   * trained on.
   */
  public static ModelProto markCalibrated(ModelProto model) {
    return withEntry(model, MetadataKeys.CALIBRATED, /* value= */ true);
  }

  /** States the bands that it was trained to read. An empty list adds nothing. */
  public static ModelProto withBands(ModelProto model, List<Integer> bands) {
    return bands.isEmpty() ? model : withEntry(model, MetadataKeys.BANDS, bands);
  }

  /** States what its training images called those bands. An empty list adds nothing. */
  public static ModelProto withBandNames(ModelProto model, List<String> names) {
    return names.isEmpty() ? model : withEntry(model, MetadataKeys.BAND_NAMES, names);
  }

  /** States how deep samples were stretched to bytes for it. An empty map adds nothing. */
  public static ModelProto withRanges(ModelProto model, Map<SampleType, SampleRange> ranges) {
    Map<String, List<Double>> byType = new TreeMap<>();
    ranges.forEach(
        (type, range) ->
            byType.put(type.name().toLowerCase(Locale.ROOT), List.of(range.min(), range.max())));
    return ranges.isEmpty() ? model : withEntry(model, MetadataKeys.RANGES, byType);
  }

  /** States the side of the tile that it should be run on. */
  public static ModelProto withTile(ModelProto model, int tilePx) {
    return withEntry(model, MetadataKeys.TILE_SIZE, tilePx);
  }

  /**
   * Stores what its training labels mean, so that it can be scored without the file of that table.
   * If every label is one class, under that class's id, the model's classes already say as much,
   * and nothing is added.
   */
  public static ModelProto withLabelTable(ModelProto model, LabelTable table) {
    return table.allowedClasses().isEmpty() && !table.hasOwnIds()
        ? model
        : withEntry(model, MetadataKeys.LABEL_TABLE, LabelTableJson.rowsOf(table));
  }

  /**
   * States how its input must be scaled. The mean and the deviation are stored for RGB from 0 to 1,
   * as Deepness expects.
   */
  public static ModelProto withNormalisation(ModelProto model, Normalisation normalisation) {
    ModelProto withMean = withEntry(model, MetadataKeys.MEAN, dividedBy255(normalisation.mean()));
    ModelProto withStd = withEntry(withMean, MetadataKeys.STD, dividedBy255(normalisation.std()));
    ModelProto withOrder = withEntry(withStd, MetadataKeys.BGR, normalisation.bgr());
    return normalisation.rawSamples()
        ? withEntry(withOrder, MetadataKeys.RAW_SAMPLES, /* value= */ true)
        : without(withOrder, MetadataKeys.RAW_SAMPLES);
  }

  private static List<Double> dividedBy255(List<Double> values) {
    return values.stream().map(value -> value / 255).toList();
  }

  /** States the names of its classes. */
  static ModelProto withClassNames(ModelProto model, ClassList classes) {
    Map<Integer, String> namesById = new LinkedHashMap<>();
    classes.classes().forEach(landClass -> namesById.put(landClass.id(), landClass.name()));
    return withEntry(model, MetadataKeys.CLASS_NAMES, namesById);
  }

  /** States the colours that its classes are drawn in. */
  static ModelProto withColors(ModelProto model, ClassList classes) {
    List<String> colors =
        classes.classes().stream().map(landClass -> ClassList.hexColor(landClass.color())).toList();
    return withEntry(model, MetadataKeys.COLORS, colors);
  }

  /** States the colours that its classes have in label images; none if those hold ids. */
  static ModelProto withLabelColors(ModelProto model, ClassList classes) {
    return withEntry(
        model,
        MetadataKeys.LABEL_COLORS,
        classes.labelColors().stream().map(ClassList::hexColor).toList());
  }

  /**
   * States that it has a new head, with these classes. What was said of the old one's scores and
   * labels is removed. {@code record} is stored as JSON.
   */
  public static ModelProto markTaught(ModelProto model, ClassList classes, Object record) {
    ModelProto cleared =
        without(
            model,
            MetadataKeys.NAMES,
            MetadataKeys.THRESHOLD,
            MetadataKeys.MULTI_LABEL,
            MetadataKeys.LABEL_TABLE,
            MetadataKeys.CALIBRATED);
    ModelProto versioned = withEntry(cleared, MetadataKeys.FORMAT, MetadataKeys.FORMAT_VERSION);
    ModelProto named = withColors(withClassNames(versioned, classes), classes);
    return withEntry(withLabelColors(named, classes), MetadataKeys.TAUGHT, record);
  }

  /** States that every image is to be resampled to this resolution; or, with 0, that none is. */
  public static ModelProto withExactResolution(ModelProto model, double cm) {
    ModelProto cleared = without(model, MetadataKeys.RESOLUTION, MetadataKeys.COARSEST_RESOLUTION);
    return cm == 0 ? cleared : withEntry(cleared, MetadataKeys.RESOLUTION, cm);
  }

  /**
   * States where an INT8 model came from.
   *
   * @param floatSha256 the {@link ModelFile#graphSha256} of the float model
   * @param agreement the share of pixels on which the two gave the same class
   */
  public static ModelProto markQuantized(ModelProto model, String floatSha256, double agreement) {
    ModelProto withFormat = withEntry(model, MetadataKeys.FORMAT, MetadataKeys.FORMAT_VERSION);
    ModelProto withOrigin = withEntry(withFormat, MetadataKeys.QUANTIZED_FROM, floatSha256);
    return withEntry(withOrigin, MetadataKeys.INT8_AGREEMENT, agreement);
  }

  /**
   * Stores {@code value} as JSON in the last entry, and removes any earlier entry with the same
   * key.
   */
  static ModelProto withEntry(ModelProto model, String key, Object value) {
    ModelProto.Builder copy = without(model, key).toBuilder();
    copy.addMetadataPropsBuilder().setKey(key).setValue(Json.write(value));
    return copy.build();
  }

  private static ModelProto without(ModelProto model, String... keys) {
    ModelProto.Builder copy = model.toBuilder().clearMetadataProps();
    model.getMetadataPropsList().stream()
        .filter(entry -> !List.of(keys).contains(entry.getKey()))
        .forEach(copy::addMetadataProps);
    return copy.build();
  }
}
