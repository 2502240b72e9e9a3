package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.BadInputException;
import dev.nadir.message.Setting;
import dev.nadir.options.OptionText;
import dev.nadir.options.SegmentOptions;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How a request wants its image segmented. Each value is kept as the client typed it, and a null
 * leaves the server's own option in force. These fields are also part of a job's {@code job.json}.
 *
 * @param model the name of a model in the {@link ModelPool}
 * @param gsd the ground sample distance that the model is shown, such as "12.5" or "native"
 * @param imageGsd the ground sample distance that the image has, such as "2.5"
 * @param bands the bands to give the model, such as "3,2,1"
 * @param range the sample values that stand for 0 and 255, such as "0,4095"
 * @param nodata the value of pixels that have no data, such as "0", or "none"
 * @param overlap how many pixels the model's neighbouring tiles overlap, such as "64"
 * @param tta "true" or "false", for test-time augmentation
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
    @Nullable String tta) {
  /** The settings that a request can carry. */
  static final Set<Setting> SETTINGS =
      Set.of(
          Setting.MODEL,
          Setting.GSD,
          Setting.IMAGE_GSD,
          Setting.BANDS,
          Setting.RANGE,
          Setting.NODATA,
          Setting.OVERLAP,
          Setting.TTA);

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
    return options.build();
  }
}
