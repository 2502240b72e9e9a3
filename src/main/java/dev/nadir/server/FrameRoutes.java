package dev.nadir.server;

import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.stream.FrameLogEntry;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;

/** Gives other programs on the aircraft each frame's record as it is made. */
@Path("/api/frames")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class FrameRoutes {
  private final Optional<LiveView> liveView;

  FrameRoutes(ServerInputs inputs) {
    liveView = inputs.liveView();
  }

  @GET
  @Operation(summary = "The live source's latest frames, as lines of frames.jsonl.")
  @APIResponse(
      responseCode = "200",
      description = "Up to 1,000 frames, the oldest first.",
      content = @Content(schema = @Schema(type = SchemaType.ARRAY, implementation = Object.class)))
  public List<FrameLogEntry> frames(
      @QueryParam("after")
          @DefaultValue("-1")
          @Parameter(description = "Only frames with a higher number.")
          long after) {
    return liveView
        .orElseThrow(() -> HttpProblem.notFound("this server has no live source"))
        .entriesAfter(after);
  }
}
