package dev.nadir.server;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.nadir.BadInputException;
import dev.nadir.json.Json;
import dev.nadir.report.ReportSummary;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobFiles;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.MarkImporter;
import dev.nadir.server.lessons.Lessons;
import dev.nadir.server.marks.Mark;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jspecify.annotations.Nullable;

/** Keeps what is drawn on a job's map, and measures its zones. */
@Path("/api/jobs/{id}")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class MarkRoutes {
  private static final int MAX_BODY_BYTES = 4 << 20;

  private final JobQueue jobs;
  private final JobFiles files;
  private final Lessons lessons;
  private final MarkImporter importer;

  MarkRoutes(JobQueue jobs, JobFiles files, Lessons lessons, MarkImporter importer) {
    this.jobs = jobs;
    this.files = files;
    this.lessons = lessons;
    this.importer = importer;
  }

  private Job finished(String id) {
    Job job = jobs.get(id);
    job.requireResult();
    return job;
  }

  @GET
  @Path("marks")
  @Operation(summary = "List a job's strokes, zones and areas of interest.")
  @APIResponse(responseCode = "200", description = "The marks, the oldest first.")
  public List<Mark> list(@PathParam("id") String id) {
    return finished(id).marks().all();
  }

  @POST
  @Path("marks")
  @Operation(summary = "Add a mark, or replace the one with its id. A stroke is learned at once.")
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = Mark.class)))
  @APIResponse(responseCode = "200", description = "The mark, as it is kept.")
  public Mark add(@PathParam("id") String id, InputStream body) throws IOException {
    Job job = finished(id);
    Mark mark = readMark(body);
    if (mark.purpose() == Mark.Purpose.STROKE) {
      lessons.addStroke(job, mark);
    } else {
      job.marks().put(List.of(mark));
    }
    return mark;
  }

  private static Mark readMark(InputStream body) throws IOException {
    byte[] json = body.readNBytes(MAX_BODY_BYTES + 1);
    if (json.length > MAX_BODY_BYTES) {
      throw HttpProblem.tooLarge("a mark may have " + (MAX_BODY_BYTES >> 20) + " MB");
    }
    try {
      return Json.read(new String(json, StandardCharsets.UTF_8), Mark.class);
    } catch (JsonProcessingException e) {
      throw e.getCause() instanceof BadInputException refusal
          ? refusal
          : HttpProblem.badRequest("the body must be a mark, as JSON: id, purpose, name and parts");
    }
  }

  @POST
  @Path("marks/import")
  @Operation(summary = "Add the polygons of a GeoJSON, GeoPackage, Shapefile or KML.")
  @APIResponse(
      responseCode = "200",
      description = "The marks that were made. The same polygons are not added twice.")
  public List<Mark> importFile(
      @PathParam("id") String id,
      @QueryParam("purpose") @DefaultValue("zone") @Parameter(description = "zone or area.")
          String purpose,
      @QueryParam("upload")
          @Parameter(description = "The id of files that were sent to /api/uploads.")
          @Nullable String upload,
      @QueryParam("path") @Parameter(description = "Or a file in the data folder.")
          @Nullable String path,
      @QueryParam("zone-field") @Parameter(description = "The field that names a zone.")
          @Nullable String nameField) {
    return importer.importFile(finished(id), Mark.Purpose.named(purpose), upload, path, nameField);
  }

  @DELETE
  @Path("marks/{mark}")
  @Operation(summary = "Remove a mark.")
  @APIResponse(responseCode = "204", description = "The mark is not there.")
  public void delete(@PathParam("id") String id, @PathParam("mark") String markId) {
    finished(id).marks().removeIf(mark -> mark.id().equals(markId));
  }

  @DELETE
  @Path("marks")
  @Operation(summary = "Remove every mark of one purpose.")
  @APIResponse(responseCode = "204", description = "They are gone.")
  public void deleteAll(
      @PathParam("id") String id,
      @QueryParam("purpose") @Parameter(description = "stroke, zone or area.", required = true)
          @Nullable String purpose) {
    Mark.Purpose unwanted = Mark.Purpose.named(purpose);
    finished(id).marks().removeIf(mark -> mark.purpose() == unwanted);
  }

  @GET
  @Path("zones")
  @Operation(summary = "Each class's area in each of a job's zones.")
  @APIResponse(
      responseCode = "200",
      description = "What 'nadir report --json' gives. The zones are in the order of their marks.")
  public ReportSummary zones(@PathParam("id") String id) {
    return files.zoneAreas(jobs.get(id));
  }
}
