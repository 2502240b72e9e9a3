package dev.nadir.server.jobs;

import dev.nadir.change.ChangeOptions;
import dev.nadir.message.Setting;
import dev.nadir.summary.NoteSummary;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request for a new job, with its values as the client typed them. Its image is named by {@code
 * paths}, {@code upload} or {@code from}, or else is the request's body.
 *
 * @param id the new job's id
 * @param options the shared options that the request has
 * @param name what to call the image; null to take its file's name
 * @param paths images, or a folder of them, in the data folder
 * @param upload the id of a set of {@link Uploads}
 * @param from a finished job whose image is used again, with its options and the area that is drawn
 *     on it
 * @param before a finished job whose image is compared with that of {@code from}
 * @param area a file of polygons in the data folder
 * @param keepsConfidence null to do as the job of {@code from} did, or else not to
 * @param notes what was wrong with the request
 */
public record JobOrder(
    UUID id,
    Map<Setting, String> options,
    @Nullable String name,
    List<String> paths,
    @Nullable String upload,
    @Nullable String from,
    @Nullable String before,
    ChangeOptions change,
    @Nullable String area,
    boolean preview,
    @Nullable Boolean keepsConfidence,
    List<NoteSummary> notes) {
  private static final int MAX_NAME_LENGTH = 255;

  /** Refuses parameters that do not go together. */
  public JobOrder {
    if (name != null && name.length() > MAX_NAME_LENGTH) {
      throw HttpProblem.badRequest("a name may have " + MAX_NAME_LENGTH + " characters");
    }
    if (Stream.of(!paths.isEmpty(), upload != null, from != null).filter(isGiven -> isGiven).count()
        > 1) {
      throw HttpProblem.badRequest("give only one of path, upload and from");
    }
    if (before != null && (from == null || preview)) {
      throw HttpProblem.badRequest(
          "before needs from, which names the job of the later image, and does not go with"
              + " preview");
    }
  }
}
