package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.json.Json;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Predicate;

/**
 * Reads what an ONNX file's metadata says about its model. The metadata is a list of keys and
 * values, and each value is JSON text. {@link MetadataWriter} writes it.
 *
 * <p>A value is parsed when it is asked for, so any method here may throw a {@link
 * BadInputException} for a malformed one. Every command reads metadata as it starts, so values are
 * parsed with {@link Json#tree}, which starts faster than {@link Json#read}. Immutable.
 */
public final class Metadata {
  private static final int MIN_TILE_PX = 16;
  private static final int MAX_ADVISED_TILE_PX = 8192;
  private static final int MAX_TILE_LIMIT_PX = 1 << 20;
  private static final int MAX_SIZE_MULTIPLE = 4096;
  private static final double MAX_RESOLUTION_CM = 1e7;
  private static final double MAX_THRESHOLD = 1e9;

  private static final int ANY_SIZE = -1;

  private final String source;
  private final Map<String, String> entries = new HashMap<>();

  /** {@code source} is the model's name, for error messages. */
  Metadata(String source, ModelProto onnx) {
    this.source = source;
    onnx.getMetadataPropsList().forEach(entry -> entries.put(entry.getKey(), entry.getValue()));
    int format =
        json(MetadataKeys.FORMAT, JsonNode::isInt)
            .map(JsonNode::intValue)
            .orElse(MetadataKeys.FORMAT_VERSION);
    if (format > MetadataKeys.FORMAT_VERSION) {
      throw new BadInputException(
          source,
          "has model format "
              + format
              + ", and this Nadir reads up to "
              + MetadataKeys.FORMAT_VERSION
              + "; upgrade Nadir");
    }
  }

  /** False only for a file that says its weights are random. */
  boolean isTrained() {
    return flag(MetadataKeys.TRAINED, /* fallback= */ true);
  }

  /** Refuses a model that says it is of another kind, such as a detector. */
  void requireSegmentationModel() {
    String task = entries.getOrDefault(MetadataKeys.TASK, "segment");
    String type = entries.getOrDefault(MetadataKeys.MODEL_TYPE, task).replace("\"", "");
    if (!type.matches("(?is).*(seg|semantic).*")) {
      throw new BadInputException(
          source,
          "says that it is a "
              + type
              + " model; Nadir runs segmentation models, which give every pixel a class");
    }
  }

  /**
   * The number that a tile's width and height must be multiples of; nothing unless the model works
   * at sizes other than its declared size.
   */
  public Optional<Integer> sizeMultiple() {
    return number(MetadataKeys.SIZE_MULTIPLE, 1, MAX_SIZE_MULTIPLE).map(Double::intValue);
  }

  /** The name of its network, such as {@code dsanet32}, if that is one of Nadir's networks. */
  public Optional<String> networkName() {
    return text(MetadataKeys.NETWORK);
  }

  /** The largest side of a tile, for a network whose memory grows faster than the tile's area. */
  public Optional<Integer> maxTilePx() {
    return number(MetadataKeys.MAX_TILE_PX, MIN_TILE_PX, MAX_TILE_LIMIT_PX).map(Double::intValue);
  }

  /**
   * The side of a tile that the model's author advises. Deepness uses two spellings of the key, so
   * both are read.
   */
  public Optional<Integer> tilePx() {
    return number(MetadataKeys.TILE_SIZE, MIN_TILE_PX, MAX_ADVISED_TILE_PX)
        .or(() -> number(MetadataKeys.TILES_SIZE, MIN_TILE_PX, MAX_ADVISED_TILE_PX))
        .map(Double::intValue)
        .or(this::ultralyticsSidePx);
  }

  /** Ultralytics writes the size that it exported for, as in {@code [640, 640]}. */
  private Optional<Integer> ultralyticsSidePx() {
    return Json.tree(entries.getOrDefault(MetadataKeys.IMAGE_SIZE, ""))
        .map(size -> size.isArray() ? size.path(0).intValue() : size.intValue())
        .filter(side -> side >= MIN_TILE_PX && side <= MAX_ADVISED_TILE_PX);
  }

  /** The overlap of tiles that the model's author advises. */
  public Optional<Double> overlapPercent() {
    return number(MetadataKeys.TILES_OVERLAP, 0, 100);
  }

  /** The ground resolution that the model works best at, in centimetres a pixel. */
  public Optional<Double> resolutionCm() {
    return number(MetadataKeys.RESOLUTION, 0, MAX_RESOLUTION_CM).filter(cm -> cm > 0);
  }

  /**
   * The coarsest imagery that the model maps well, in centimetres a pixel. A model that states this
   * takes a range of pixel sizes, so by default coarser imagery is not enlarged for it.
   */
  public Optional<Double> coarsestResolutionCm() {
    return number(MetadataKeys.COARSEST_RESOLUTION, 0, MAX_RESOLUTION_CM).filter(cm -> cm > 0);
  }

  /**
   * Whether its probabilities were adjusted to match its accuracy on images that it was not trained
   * on.
   */
  public boolean isCalibrated() {
    return flag(MetadataKeys.CALIBRATED, /* fallback= */ false);
  }

  /** The bands, counted from 1, that it was trained to read. Empty if none were chosen. */
  public List<Integer> bands() {
    return list(MetadataKeys.BANDS, ANY_SIZE, band -> band.isInt() && band.intValue() > 0).stream()
        .map(JsonNode::intValue)
        .toList();
  }

  /** What its training images called those bands. Empty unless they described them all. */
  public List<String> bandNames() {
    return list(MetadataKeys.BAND_NAMES, ANY_SIZE, JsonNode::isTextual).stream()
        .map(JsonNode::textValue)
        .toList();
  }

  /**
   * For each type of deep samples that it was trained on, the range that was stretched to bytes.
   */
  public Map<SampleType, SampleRange> ranges() {
    Map<SampleType, SampleRange> ranges = new EnumMap<>(SampleType.class);
    Optional<JsonNode> stored = json(MetadataKeys.RANGES, JsonNode::isObject);
    for (SampleType type : SampleType.values()) {
      stored
          .map(all -> all.get(type.name().toLowerCase(Locale.ROOT)))
          .ifPresent(range -> ranges.put(type, toRange(range)));
    }
    return ranges;
  }

  private SampleRange toRange(JsonNode ends) {
    if (!(ends.path(0).doubleValue() < ends.path(1).doubleValue())) {
      throw malformed(MetadataKeys.RANGES);
    }
    return new SampleRange(ends.path(0).doubleValue(), ends.path(1).doubleValue());
  }

  /** Whether each output channel judges its class by itself, if the file says. */
  public Optional<Boolean> isMultiLabel() {
    return json(MetadataKeys.MULTI_LABEL, JsonNode::isBoolean).map(JsonNode::booleanValue);
  }

  /** The names that the file gives to one output's channels or class ids. */
  public Map<Integer, String> classNames(int outputIndex) {
    return ClassNames.parse(
        entries.getOrDefault(
            MetadataKeys.CLASS_NAMES, entries.getOrDefault(MetadataKeys.NAMES, "")),
        outputIndex);
  }

  /**
   * For a model with one output channel, or a multi-label one: the value above which a class is
   * there.
   */
  public OptionalDouble threshold() {
    return number(MetadataKeys.THRESHOLD, -MAX_THRESHOLD, MAX_THRESHOLD)
        .map(OptionalDouble::of)
        .orElse(OptionalDouble.empty());
  }

  /**
   * For an INT8 model that Nadir made: the {@link ModelFile#graphSha256} of the float model that it
   * was made from.
   */
  public Optional<String> quantizedFrom() {
    return text(MetadataKeys.QUANTIZED_FROM);
  }

  /**
   * For an INT8 model that Nadir made: the share of pixels on which it gave the same class as the
   * float model.
   */
  public Optional<Double> int8Agreement() {
    return number(MetadataKeys.INT8_AGREEMENT, 0, 1);
  }

  /** For a model that {@code teach} made: its record of that, as JSON. */
  public Optional<String> taughtJson() {
    return Optional.ofNullable(entries.get(MetadataKeys.TAUGHT));
  }

  /** What the labels that it was trained on mean, if some of them allowed several classes. */
  public Optional<LabelTable> labelTable() {
    String key = MetadataKeys.LABEL_TABLE;
    return json(key, JsonNode::isArray)
        .map(rows -> LabelTableJson.parse(rows).orElseThrow(() -> malformed(key)));
  }

  /**
   * How the model's input is scaled. As in Deepness, the mean and the deviation count only if both
   * are given.
   */
  Normalisation normalisation() {
    List<Double> mean = onByteScale(MetadataKeys.MEAN);
    List<Double> std = onByteScale(MetadataKeys.STD);
    if (std.contains(0.0)) {
      throw malformed(MetadataKeys.STD);
    }
    boolean bgr = flag(MetadataKeys.BGR, /* fallback= */ false);
    Optional<Boolean> isRaw =
        json(MetadataKeys.RAW_SAMPLES, JsonNode::isBoolean).map(JsonNode::booleanValue);
    if (mean.isEmpty() || std.isEmpty()) {
      Normalisation usual =
          new Normalisation(Normalisation.ZERO_TO_ONE.mean(), Normalisation.ZERO_TO_ONE.std(), bgr);
      return isRaw.orElse(false) ? usual.forRawSamples() : usual;
    }
    return isRaw
        .map(raw -> new Normalisation(mean, std, bgr, raw))
        .orElseGet(() -> new Normalisation(mean, std, bgr));
  }

  /** Numbers that are stored for samples divided by 255, converted for the samples themselves. */
  private List<Double> onByteScale(String key) {
    return list(key, ANY_SIZE, JsonNode::isNumber).stream()
        .map(value -> 255 * value.doubleValue())
        .toList();
  }

  /**
   * The classes of one of the model's outputs. A class that has no name or colour in the file gets
   * a default name or colour.
   */
  public ClassList classes(OutputSpec output, int outputIndex) {
    Map<Integer, String> names = classNames(outputIndex);
    int count = Math.max(2, output.channels());
    if (output.isMultiLabel()) {
      Map<Integer, String> shifted = new HashMap<>(Map.of(0, "background"));
      names.forEach((channel, name) -> shifted.put(channel + 1, name));
      names = shifted;
      count++;
    } else if (output.channels() == 1 && names.size() == 1) {
      names = Map.of(0, "background", 1, names.values().iterator().next());
    } else if (output.isLabels()) {
      // An output of class ids does not show how many there are. With no names, any id may occur.
      count =
          names.isEmpty() ? LandClass.NO_DATA : Math.max(2, Collections.max(names.keySet()) + 1);
    }
    List<Integer> colors = colors(MetadataKeys.COLORS, count);
    List<LandClass> classes = new ArrayList<>();
    for (int id = 0; id < count; id++) {
      String name = names.getOrDefault(id, ClassList.defaultName(id));
      int color = colors.isEmpty() ? ClassList.defaultColor(id) : colors.get(id);
      classes.add(new LandClass(id, name, color));
    }
    return new ClassList(List.copyOf(classes), colors(MetadataKeys.LABEL_COLORS, count));
  }

  private List<Integer> colors(String key, int count) {
    return list(key, count, color -> color.asText().matches("#\\p{XDigit}{6}")).stream()
        .map(color -> Integer.decode(color.asText()))
        .toList();
  }

  /** A number from {@code min} to {@code max}. It may be in quotes, as some exporters write it. */
  private Optional<Double> number(String key, double min, double max) {
    String text = entries.get(key);
    if (text == null || text.equals("null")) {
      return Optional.empty();
    }
    double value =
        Json.tree(text.replace("\"", ""))
            .filter(JsonNode::isNumber)
            .orElseThrow(() -> malformed(key))
            .doubleValue();
    if (value < min || value > max) {
      throw malformed(key);
    }
    return Optional.of(value);
  }

  private boolean flag(String key, boolean fallback) {
    return json(key, JsonNode::isBoolean).map(JsonNode::booleanValue).orElse(fallback);
  }

  private Optional<String> text(String key) {
    return json(key, JsonNode::isTextual).map(JsonNode::textValue);
  }

  /**
   * The items of an array that has either {@code size} valid items or none. A missing key gives
   * none.
   */
  private List<JsonNode> list(String key, int size, Predicate<JsonNode> isValidItem) {
    List<JsonNode> items = new ArrayList<>();
    json(key, JsonNode::isArray).ifPresent(array -> array.forEach(items::add));
    if (!items.isEmpty()
        && ((size != ANY_SIZE && items.size() != size) || !items.stream().allMatch(isValidItem))) {
      throw malformed(key);
    }
    return items;
  }

  /** The value of a key, or nothing if the key is missing. */
  private Optional<JsonNode> json(String key, Predicate<JsonNode> hasRightType) {
    String text = entries.get(key);
    if (text == null) {
      return Optional.empty();
    }
    return Optional.of(Json.tree(text).filter(hasRightType).orElseThrow(() -> malformed(key)));
  }

  private BadInputException malformed(String key) {
    return new BadInputException(
        source, "its metadata has a bad value for " + key + ": " + entries.get(key));
  }
}
