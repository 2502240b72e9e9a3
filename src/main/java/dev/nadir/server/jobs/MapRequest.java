package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.BadInputException;
import dev.nadir.engine.Precision;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.options.ModelChoices;
import dev.nadir.options.OptionText;
import dev.nadir.options.SegmentOptions;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a request wants its image segmented. Each value is the shared option of that name, as the
 * client typed it. A null leaves the server's own option in force. These fields are also part of a
 * job's {@code job.json}.
 *
 * @param model the name of a model in the {@link ModelPool}
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record MapRequest(
    String model,
    @Nullable String gsd,
    @Nullable String imageGsd,
    @Nullable String bands,
    @Nullable String range,
    @Nullable String nodata,
    @Nullable String overlap,
    @Nullable String tta,
    @Nullable String tile,
    @Nullable String whole,
    @Nullable String precision,
    @Nullable String mean,
    @Nullable String std,
    @Nullable String rawSamples,
    @Nullable String threshold,
    @Nullable String bgr,
    @Nullable String modelOutput) {
  /** The settings that a request can carry, in the order of the record's components. */
  public static final List<Setting> SETTINGS =
      List.of(
          Setting.MODEL,
          Setting.GSD,
          Setting.IMAGE_GSD,
          Setting.BANDS,
          Setting.RANGE,
          Setting.NODATA,
          Setting.OVERLAP,
          Setting.TTA,
          Setting.TILE,
          Setting.WHOLE,
          Setting.PRECISION,
          Setting.MEAN,
          Setting.STD,
          Setting.RAW_SAMPLES,
          Setting.THRESHOLD,
          Setting.BGR,
          Setting.MODEL_OUTPUT);

  /** The settings that say how a file is read. They do not hold for another file. */
  static final Set<Setting> READING =
      Set.of(Setting.IMAGE_GSD, Setting.BANDS, Setting.RANGE, Setting.NODATA);

  /** The settings that describe a model. They do not hold for another model. */
  static final Set<Setting> OF_THE_MODEL =
      Set.of(
          Setting.MEAN,
          Setting.STD,
          Setting.RAW_SAMPLES,
          Setting.THRESHOLD,
          Setting.BGR,
          Setting.MODEL_OUTPUT);

  /** The settings that are true or false. */
  static final Set<Setting> SWITCHES =
      Set.of(Setting.TTA, Setting.WHOLE, Setting.RAW_SAMPLES, Setting.BGR);

  /** A request with these values, of which one is the model's name. */
  public static MapRequest of(Map<Setting, String> values) {
    return new MapRequest(
        Objects.requireNonNull(values.get(Setting.MODEL)),
        values.get(Setting.GSD),
        values.get(Setting.IMAGE_GSD),
        values.get(Setting.BANDS),
        values.get(Setting.RANGE),
        values.get(Setting.NODATA),
        values.get(Setting.OVERLAP),
        values.get(Setting.TTA),
        values.get(Setting.TILE),
        values.get(Setting.WHOLE),
        values.get(Setting.PRECISION),
        values.get(Setting.MEAN),
        values.get(Setting.STD),
        values.get(Setting.RAW_SAMPLES),
        values.get(Setting.THRESHOLD),
        values.get(Setting.BGR),
        values.get(Setting.MODEL_OUTPUT));
  }

  /** The values that it has, in a map that the caller may change. */
  Map<Setting, String> toValues() {
    List<@Nullable String> texts =
        Arrays.asList(
            model,
            gsd,
            imageGsd,
            bands,
            range,
            nodata,
            overlap,
            tta,
            tile,
            whole,
            precision,
            mean,
            std,
            rawSamples,
            threshold,
            bgr,
            modelOutput);
    Map<Setting, String> values = new EnumMap<>(Setting.class);
    for (int i = 0; i < texts.size(); i++) {
      String text = texts.get(i);
      if (text != null) {
        values.put(SETTINGS.get(i), text);
      }
    }
    return values;
  }

  /**
   * The server's options, with this request's values in place of theirs.
   *
   * @throws BadInputException if a value is malformed or out of range
   */
  public SegmentOptions applyTo(SegmentOptions serverOptions) {
    SegmentOptions.Builder options = serverOptions.toBuilder();
    OptionText.setGsd(options, gsd);
    OptionText.setImageGsd(options, imageGsd);
    OptionText.setBands(options, bands);
    OptionText.setRange(options, range);
    OptionText.setNoData(options, nodata);
    OptionText.setOverlap(options, overlap);
    OptionText.setTta(options, tta);
    if (tile != null) {
      options.tilePx(OptionText.wholeNumber(Setting.TILE, tile, "512"));
    }
    if (whole != null) {
      options.whole(OptionText.isTrue(Setting.WHOLE, whole));
    }
    if (precision != null) {
      options.precision(
          Stream.of(Precision.values())
              .filter(known -> known.toString().equalsIgnoreCase(precision))
              .findFirst()
              .orElseThrow(
                  () ->
                      new BadInputException(
                          Message.of(
                              Setting.PRECISION,
                              " takes auto, fp32, fp16 or int8, not '",
                              precision,
                              "'"))));
    }
    return options.build();
  }

  ModelChoices modelChoices() {
    return new ModelChoices(
        mean,
        std,
        OptionText.isTrue(Setting.RAW_SAMPLES, rawSamples),
        threshold,
        OptionText.isTrue(Setting.BGR, bgr),
        modelOutput);
  }
}
