package dev.nadir.server;

import dev.nadir.change.ChangeOptions;
import dev.nadir.message.Setting;
import dev.nadir.options.OptionText;
import dev.nadir.server.jobs.JobOrder;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.QueryParam;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.jspecify.annotations.Nullable;

/** The query parameters that say what a new job is made from, and what it does. */
public record JobParameters(
    @QueryParam("path")
        @Parameter(
            description =
                "An image in the data folder, in place of a body. A folder, or several paths,"
                    + " become one map: as tiles if they are georeferenced, and otherwise as a"
                    + " flight's photos.")
        List<String> paths,
    @QueryParam("upload")
        @Parameter(
            description = "The id of files that were sent to /api/uploads, in place of a body.")
        @Nullable String upload,
    @QueryParam("from")
        @Parameter(
            description =
                "A finished job's id, in place of a body. Its image is mapped again, with its"
                    + " options unless others are given, inside the area that is drawn on it.")
        @Nullable String from,
    @QueryParam("before")
        @Parameter(
            description =
                "Another finished job's id. The new job finds what changed from its image to that"
                    + " of 'from'.")
        @Nullable String before,
    @QueryParam("name") @Parameter(description = "What to call an uploaded image.")
        @Nullable String name,
    @QueryParam("area")
        @Parameter(
            description =
                "A file of polygons in the data folder. Only the ground inside them is mapped.")
        @Nullable String area,
    @QueryParam("preview")
        @Parameter(
            description =
                "Whether only to make the image ready to be shown, so that an area can be drawn on"
                    + " it.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String preview,
    @QueryParam("confidence")
        @Parameter(
            description =
                "Whether to keep each pixel's confidence, which takes about twice as long.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String confidence,
    @QueryParam("min-area")
        @Parameter(description = "The square metres that a change must cover.", example = "10")
        @Nullable String minArea,
    @QueryParam("min-confidence")
        @Parameter(
            description = "How much of the model's probability must have moved, for a change.",
            example = "0.5")
        @Nullable String minConfidence,
    @HeaderParam("Idempotency-Key")
        @Parameter(
            description =
                "Any text. A request that is sent again with the same one starts no second job.")
        @Nullable String requestKey) {
  private static final Set<String> NAMES =
      Set.of(
          "path",
          "upload",
          "from",
          "before",
          "name",
          "area",
          "preview",
          "confidence",
          "min-area",
          "min-confidence");

  JobOrder toOrder(MapParameters shared) {
    UUID id =
        requestKey == null
            ? UUID.randomUUID()
            : UUID.nameUUIDFromBytes(requestKey.getBytes(StandardCharsets.UTF_8));
    ChangeOptions change =
        new ChangeOptions(
            numberOr(Setting.MIN_AREA, minArea, ChangeOptions.DEFAULTS.minAreaM2()),
            numberOr(
                Setting.MIN_CONFIDENCE, minConfidence, ChangeOptions.DEFAULTS.minConfidence()));
    return new JobOrder(
        id,
        shared.toValues(),
        name,
        paths.stream().filter(path -> !path.isEmpty()).toList(),
        upload,
        from,
        before,
        change,
        area,
        OptionText.isTrue("preview", preview),
        confidence == null ? null : OptionText.isTrue("confidence", confidence),
        shared.notesOnUnknown(NAMES));
  }

  private static double numberOr(Setting setting, @Nullable String text, double usual) {
    return text == null
        ? usual
        : OptionText.numbers(setting, text, String.valueOf(usual), 1).get(0);
  }
}
