package dev.nadir.server;

import dev.nadir.message.Setting;
import dev.nadir.options.OptionText;
import dev.nadir.vector.PolygonOptions;
import jakarta.ws.rs.QueryParam;
import java.nio.file.Path;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.jspecify.annotations.Nullable;

/**
 * The query parameters that clean up a job's polygons. Each is the option of that name of {@code
 * nadir report}.
 */
public record PolygonParameters(
    @QueryParam("min-pixels")
        @Parameter(
            description = "Smaller regions are joined to their largest neighbour.",
            example = "30")
        @Nullable String minPixels,
    @QueryParam("simplify")
        @Parameter(description = "About how many pixels an outline may move.", example = "2")
        @Nullable String simplify,
    @QueryParam("keep") @Parameter(description = "A class to write. Default: all.")
        List<String> keep,
    @QueryParam("square") @Parameter(description = "A class whose outlines get right angles.")
        List<String> square) {
  PolygonOptions forFile(Path file) {
    return new PolygonOptions(
        file,
        minPixels == null ? 0 : OptionText.wholeNumber(Setting.MIN_PIXELS, minPixels, "30"),
        simplify == null ? 0 : OptionText.numbers(Setting.SIMPLIFY, simplify, "2", 1).get(0),
        keep,
        square);
  }
}
