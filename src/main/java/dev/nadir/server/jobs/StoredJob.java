package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The contents of a job's {@code job.json}. This is a stored format: files that earlier releases
 * wrote must stay readable.
 *
 * @param name the image's name, as the user gave it
 * @param path the image's path within the data folder; null for an upload
 * @param created when the job was made, in ISO 8601
 * @param result a finished job's {@link MapResult}. It is kept as it was written, so that the
 *     result of an earlier release does not gain fields with made-up values.
 * @param error why a failed job failed
 * @param plan null in format 1, whose jobs each map one image
 */
public record StoredJob(
    int format,
    String name,
    @Nullable String path,
    @JsonUnwrapped MapRequest request,
    String created,
    JobState state,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable JsonNode result,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String error,
    @Nullable JobPlan plan) {
  private static final int FORMAT = 2;
  private static final String FILE_NAME = "job.json";
  private static final int MAX_FILE_BYTES = 1 << 24;

  /** Refuses a file that lacks a field, or whose time is malformed. */
  public StoredJob {
    Objects.requireNonNull(name, "name");
    Objects.requireNonNull(request.model(), "model");
    Objects.requireNonNull(state, "state");
    created = Instant.parse(created).toString();
  }

  /** A job that is made now. */
  static StoredJob queued(String name, @Nullable String path, MapRequest request, JobPlan plan) {
    return new StoredJob(
        FORMAT,
        name,
        path,
        request,
        Instant.now().toString(),
        JobState.QUEUED,
        /* result= */ null,
        /* error= */ null,
        plan);
  }

  /** Reads the file in a job's folder. */
  static StoredJob read(Path jobFolder) {
    Path file = jobFolder.resolve(FILE_NAME);
    String text = InputFile.text(file, MAX_FILE_BYTES);
    // The format is read first and by itself, as a later one may have any shape.
    JsonNode format =
        Json.tree(text)
            .map(document -> document.path("format"))
            .filter(JsonNode::isInt)
            .orElseThrow(() -> new BadInputException(file, "is damaged"));
    if (format.intValue() > FORMAT) {
      throw new BadInputException(file, "is from a later Nadir");
    }
    return Json.tryRead(text, StoredJob.class)
        .orElseThrow(() -> new BadInputException(file, "is damaged"));
  }

  /** Replaces the file in a job's folder, whole or not at all. */
  void write(Path jobFolder) {
    OutputFile.write(
        jobFolder.resolve(FILE_NAME),
        /* overwrite= */ true,
        Json.write(this).getBytes(StandardCharsets.UTF_8));
  }

  StoredJob withState(JobState next) {
    return new StoredJob(format, name, path, request, created, next, result, error, plan);
  }

  StoredJob asDone(MapResult summary) {
    JsonNode written = Json.tree(Json.write(summary)).orElseThrow();
    return new StoredJob(
        format, name, path, request, created, JobState.DONE, written, /* error= */ null, plan);
  }

  StoredJob asFailed(String reason) {
    return new StoredJob(
        format, name, path, request, created, JobState.FAILED, /* result= */ null, reason, plan);
  }
}
