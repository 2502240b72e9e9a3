package dev.nadir.server;

import dev.nadir.options.OptionText;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.TileAddress;
import dev.nadir.server.lessons.LessonStatus;
import dev.nadir.server.lessons.Lessons;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jspecify.annotations.Nullable;

/** Shows what the strokes on a job's map teach its model, and keeps that as a new model. */
@Path("/api/jobs/{id}/lesson")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class LessonRoutes {
  private final JobQueue jobs;
  private final Lessons lessons;
  private final ModelPool models;

  LessonRoutes(JobQueue jobs, Lessons lessons, ModelPool models) {
    this.jobs = jobs;
    this.lessons = lessons;
    this.models = models;
  }

  @GET
  @Operation(summary = "The classes that a job's strokes give, and how well they were learned.")
  @APIResponse(responseCode = "200", description = "The lesson.")
  public LessonStatus status(
      @PathParam("id") String id,
      @QueryParam("judge")
          @Parameter(
              description = "Whether to judge it on strokes that are held out.",
              schema = @Schema(type = SchemaType.BOOLEAN))
          @Nullable String judge) {
    return lessons.status(jobs.get(id), OptionText.isTrue("judge", judge));
  }

  @GET
  @Path("{level}/{column}/{row}")
  @Produces(MediaType.APPLICATION_OCTET_STREAM)
  @Operation(summary = "A square of the map, as the lesson draws it. Each level halves its size.")
  @APIResponse(
      responseCode = "200",
      description = "256 x 256 class ids, a byte each, with 255 for no data.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public byte[] tile(
      @PathParam("id") String id,
      @PathParam("level") int level,
      @PathParam("column") int column,
      @PathParam("row") int row) {
    return lessons.tile(jobs.get(id), new TileAddress(level, column, row));
  }

  @POST
  @Path("model")
  @Operation(summary = "Keep the lesson as a model. A job with from= and model= then applies it.")
  @APIResponse(responseCode = "200", description = "The model, as /api/models now lists it.")
  public ModelPool.ModelStatus save(
      @PathParam("id") String id,
      @QueryParam("name")
          @DefaultValue("")
          @Parameter(description = "What to call it.", required = true)
          String name) {
    return models.statusOf(lessons.save(jobs.get(id), name));
  }
}
