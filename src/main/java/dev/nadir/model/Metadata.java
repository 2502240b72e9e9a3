package dev.nadir.model;

import java.util.ArrayList;
import dev.nadir.BadInputException;
import java.util.HashMap;
import dev.nadir.files.Json;
import dev.nadir.LandClass;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.graph.Network;
import org.jspecify.annotations.Nullable;
import dev.nadir.graph.OnnxExport;
import java.util.Optional;
import dev.nadir.graph.Weights;
/** The keys that Nadir reads and writes in an ONNX file. Every value is JSON text, as Deepness and GeoDeep expect. */
public final class Metadata {
  /** The version of the {@code nadir.} keys. */
  static final int FORMAT = 1;

  private static final String FORMAT_KEY = "nadir.format";
  private static final String CLASS_NAMES = "class_names";
  private static final String COLORS = "nadir.colors";
  private static final String LABEL_COLORS = "nadir.label_colors";
  private static final String SIZE_MULTIPLE = "nadir.size_multiple";
  private static final String TRAINED = "nadir.trained";
  private static final String QUANTIZED_FROM = "nadir.quantized_from";
  private static final String AGREEMENT = "nadir.int8_agreement";

  private final String source;
  private final Map<String, String> entries = new HashMap<>();

  Metadata(String source, ModelProto onnx) {
    this.source = source;
    onnx.getMetadataPropsList().forEach(entry -> entries.put(entry.getKey(), entry.getValue()));
    int format = value(FORMAT_KEY, Integer.class).orElse(FORMAT);
    if (format > FORMAT) {
      throw new BadInputException(source, "has model format " + format + ", and this Nadir reads up to " + FORMAT + "; upgrade Nadir");
    }
  }

  /** A complete model file. {@code training} says how the weights were made, and is null for random ones. */
  public static ModelProto export(Network network, Weights weights, ClassList classes, @Nullable Map<String, Object> training) {
    Map<String, Object> names = new LinkedHashMap<>();
    classes.classes().forEach(landClass -> names.put(String.valueOf(landClass.id()), landClass.name()));
    ModelProto model = with(OnnxExport.of(network, weights), Json.object("model_type", "Segmentor", CLASS_NAMES, names, FORMAT_KEY, FORMAT,
        "nadir.network", network.name(), TRAINED, training != null, SIZE_MULTIPLE, network.sizeMultiple(),
        COLORS, classes.classes().stream().map(landClass -> ClassList.hex(landClass.color())).toList(),
        LABEL_COLORS, classes.labelColors().stream().map(ClassList::hex).toList()));
    return training == null ? model.toBuilder().setDocString("UNTRAINED: the weights are random.").build() : with(model, Map.of("nadir.training", training));
  }

  /** Marks a Q/DQ model with the hash of the file it came from, and the share of pixels on which the two agreed. */
  public static ModelProto markQuantized(ModelProto model, String sourceSha256, double agreement) {
    return with(model, Json.object(FORMAT_KEY, FORMAT, QUANTIZED_FROM, sourceSha256, AGREEMENT, agreement));
  }

  private static ModelProto with(ModelProto model, Map<String, Object> values) {
    ModelProto.Builder builder = model.toBuilder().clearMetadataProps();
    model.getMetadataPropsList().stream().filter(entry -> !values.containsKey(entry.getKey())).forEach(builder::addMetadataProps);
    values.forEach((key, value) -> builder.addMetadataPropsBuilder().setKey(key).setValue(Json.write(value)));
    return builder.build();
  }

  /** False only for a file that says its weights are random. */
  boolean trained() { return value(TRAINED, Boolean.class).orElse(true); }

  /** What both sides of an input must be multiples of, when the file says that other sizes work. */
  Optional<Integer> sizeMultiple() {
    Optional<Integer> multiple = value(SIZE_MULTIPLE, Integer.class);
    if (multiple.isPresent() && (multiple.get() < 1 || multiple.get() > 4096)) {
      throw malformed(SIZE_MULTIPLE);
    }
    return multiple;
  }

  Optional<String> quantizedFrom() { return value(QUANTIZED_FROM, String.class); }

  Optional<Double> agreement() { return value(AGREEMENT, Number.class).map(Number::doubleValue); }

  /** Names and colours for {@code count} classes; what the file leaves out is made up. */
  ClassList classes(int count) {
    Object names = Json.parse(entries.getOrDefault(CLASS_NAMES, "{}")).orElse(Map.of());
    List<Integer> colors = colors(COLORS, count);
    List<LandClass> classes = new ArrayList<>();
    for (int id = 0; id < count; id++) {
      String name = names instanceof Map<?, ?> byId && byId.get(String.valueOf(id)) instanceof String given ? given : ClassList.defaultName(id);
      classes.add(new LandClass(id, name, colors.isEmpty() ? ClassList.defaultColor(id) : colors.get(id)));
    }
    return new ClassList(List.copyOf(classes), colors(LABEL_COLORS, count));
  }

  private List<Integer> colors(String key, int count) {
    List<?> texts = value(key, List.class).orElse(List.of());
    if (!texts.isEmpty() && (texts.size() != count || !texts.stream().allMatch(text -> String.valueOf(text).matches("#\\p{XDigit}{6}")))) {
      throw malformed(key);
    }
    return texts.stream().map(text -> Integer.decode(String.valueOf(text))).toList();
  }

  private <T> Optional<T> value(String key, Class<T> type) {
    return Optional.ofNullable(entries.get(key)).map(text -> Json.parse(text).filter(type::isInstance).map(type::cast).orElseThrow(() -> malformed(key)));
  }

  private BadInputException malformed(String key) {
    return new BadInputException(source, "its metadata has a bad value for " + key + ": " + entries.get(key));
  }
}
