package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.summary.NoteSummary;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A job as the API shows it. {@link StoredJob} describes the fields that the two share.
 *
 * @param running null unless the job is running
 */
public record JobStatus(
    String id,
    String name,
    @Nullable String path,
    @JsonUnwrapped MapRequest request,
    String created,
    JobState state,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Schema(implementation = MapResult.class)
        @Nullable JsonNode result,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String error,
    @JsonUnwrapped @Nullable PhaseProgress running,
    @JsonUnwrapped Traits traits) {
  /**
   * How a job differs from the plain map of one image. What does not apply is left out.
   *
   * @param join how its several images became one map
   * @param before the earlier image's name, if it finds what changed
   * @param preview true if its image was only made ready to be shown
   * @param hasArea true if only an area of the image is mapped
   * @param notes on the request, such as that a parameter is unknown. The result repeats them.
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Traits(
      @Nullable Join join,
      @Nullable String before,
      @Nullable Boolean preview,
      @Nullable Boolean hasArea,
      @Nullable List<NoteSummary> notes) {}

  /**
   * How far a running job is.
   *
   * @param phase "starting" (the model), "reading" (the image, for the page's map) or "mapping"
   * @param progress the share of this phase that is done, from 0 to 1
   * @param secondsLeft an estimate for this phase; null until some of it is done
   */
  public record PhaseProgress(String phase, double progress, @Nullable Double secondsLeft) {}
}
