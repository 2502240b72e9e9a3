package dev.nadir.server;

import dev.nadir.message.Setting;
import dev.nadir.server.jobs.MapRequest;
import dev.nadir.summary.NoteSummary;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.UriInfo;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.jspecify.annotations.Nullable;

/**
 * The query parameters that shape a map, which {@code /api/segment} and {@code /api/jobs} share.
 * They arrive as text, so that a malformed value gets Nadir's explanation and not a bare 404.
 */
public record MapParameters(
    @QueryParam("model") @Parameter(description = "A name from /api/models.")
        @Nullable String model,
    @QueryParam("gsd")
        @Parameter(
            description = "The centimetres a pixel that the model is shown, or 'native'.",
            example = "12.5")
        @Nullable String gsd,
    @QueryParam("image-gsd")
        @Parameter(description = "The centimetres a pixel that the image has.", example = "2.5")
        @Nullable String imageGsd,
    @QueryParam("bands")
        @Parameter(description = "The bands to give the model, from 1.", example = "3,2,1")
        @Nullable String bands,
    @QueryParam("range")
        @Parameter(description = "The sample values that stand for 0 and 255.", example = "0,4095")
        @Nullable String range,
    @QueryParam("nodata")
        @Parameter(
            description =
                "The value of pixels that have no data, or 'none', in place of what the file"
                    + " declares.",
            example = "0")
        @Nullable String nodata,
    @QueryParam("overlap")
        @Parameter(
            description = "How many pixels neighbouring tiles overlap.",
            schema = @Schema(type = SchemaType.INTEGER, minimum = "0"))
        @Nullable String overlap,
    @QueryParam("tta")
        @Parameter(
            description = "Whether to average the scores of four flips of each tile.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String tta,
    @QueryParam("tile")
        @Parameter(
            description = "The side of a tile, in pixels.",
            schema = @Schema(type = SchemaType.INTEGER, minimum = "1"))
        @Nullable String tile,
    @QueryParam("whole")
        @Parameter(
            description = "Whether to run the image as one tile.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String whole,
    @QueryParam("precision") @Parameter(description = "auto, fp32, fp16 or int8.")
        @Nullable String precision,
    @QueryParam("mean")
        @Parameter(description = "Subtracted from each band.", example = "123.7,116.3,103.5")
        @Nullable String mean,
    @QueryParam("std")
        @Parameter(description = "Each band is then divided by this.", example = "58.4,57.1,57.4")
        @Nullable String std,
    @QueryParam("raw-samples")
        @Parameter(
            description = "Whether the model gets the stored samples, unstretched.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String rawSamples,
    @QueryParam("threshold")
        @Parameter(description = "The probability above which a class is there, or 'none'.")
        @Nullable String threshold,
    @QueryParam("bgr")
        @Parameter(
            description = "Whether the model wants blue first.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String bgr,
    @QueryParam("model-output")
        @Parameter(description = "The name or number of the model's output that is the map.")
        @Nullable String modelOutput,
    @Context UriInfo uri) {
  private static final int MAX_NOTES = 20;

  /**
   * The values that the request has. They are taken from its URL, because Quarkus gives null for a
   * parameter with no value, and a bare "?tta" must not pass for "off".
   */
  Map<Setting, String> toValues() {
    Map<Setting, String> values = new EnumMap<>(Setting.class);
    for (Setting setting : MapRequest.SETTINGS) {
      String text = uri.getQueryParameters().getFirst(setting.hyphenated());
      if (text != null) {
        values.put(setting, text);
      }
    }
    return values;
  }

  /** A note for each parameter that is neither one of these, nor among the route's own. */
  List<NoteSummary> notesOnUnknown(Set<String> routesOwn) {
    return uri.getQueryParameters().keySet().stream()
        .filter(
            name ->
                !routesOwn.contains(name)
                    && MapRequest.SETTINGS.stream()
                        .noneMatch(setting -> setting.hyphenated().equals(name)))
        .sorted()
        .limit(MAX_NOTES)
        .map(
            name ->
                new NoteSummary(
                    "unknown-parameter",
                    /* doubt= */ false,
                    "This route has no parameter '"
                        + name
                        + "', so it was ignored; /q/openapi lists those that it has."))
        .toList();
  }
}
