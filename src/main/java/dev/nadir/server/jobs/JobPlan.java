package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.change.ChangeOptions;
import dev.nadir.summary.NoteSummary;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a job does beyond mapping one image. It is part of {@code job.json} from format 2.
 *
 * @param paths the images in the data folder that are joined
 * @param join null for one image
 * @param before the earlier image, for a job that finds what changed. The job's own image is the
 *     later one.
 * @param change what counts as a change, for such a job
 * @param area the polygons to map inside, as a path in the data folder. An area that was drawn is a
 *     file in the job's folder.
 * @param preview whether the image is only made ready to be shown, so that an area can be drawn on
 *     it
 * @param keepsConfidence whether each pixel's confidence is written too
 * @param notes what was wrong with the request, though it was taken
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record JobPlan(
    List<String> paths,
    @Nullable Join join,
    @Nullable JobSource before,
    @Nullable ChangeOptions change,
    @Nullable String area,
    boolean preview,
    boolean keepsConfidence,
    List<NoteSummary> notes) {
  /** One image is mapped, and that is all. */
  static final JobPlan PLAIN =
      new JobPlan(List.of(), null, null, null, null, false, false, List.of());
}
