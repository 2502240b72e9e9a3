package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.summary.EngineSummary;
import dev.nadir.summary.ImageSummary;
import dev.nadir.summary.NoteSummary;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The summary of one segmented image: the answer of {@code /api/segment}, and a finished job's
 * result.
 *
 * @param pixelM the width of one of the image's pixels on the ground; null if that is not known
 */
public record MapResult(
    @JsonUnwrapped EngineSummary engine,
    @JsonUnwrapped ImageSummary image,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double pixelM) {
  /** The same, with these notes after its own. */
  public MapResult withMoreNotes(List<NoteSummary> more) {
    return new MapResult(engine.withMoreNotes(more), image, pixelM);
  }
}
