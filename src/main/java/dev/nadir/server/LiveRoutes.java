package dev.nadir.server;

import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.live.LiveMap;
import dev.nadir.server.live.LiveView;
import dev.nadir.stream.FrameLogEntry;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;

/** Serves the {@link LiveView}, to the page and to other programs. */
@Path("/api")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class LiveRoutes {
  private final Optional<LiveView> liveView;

  LiveRoutes(ServerInputs inputs) {
    liveView = inputs.liveView();
  }

  @GET
  @Path("frames")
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
    return view().entriesAfter(after);
  }

  @GET
  @Path("live")
  @Operation(summary = "The flight as it is now: its newest frame, track, notes and figures.")
  @APIResponse(responseCode = "200", description = "The state, with the age of each part.")
  public LiveView.LiveState state(
      @QueryParam("after")
          @DefaultValue("-1")
          @Parameter(description = "Only the footprints of frames with a higher number.")
          long after) {
    return view().state(after);
  }

  @GET
  @Path("live/frame.jpg")
  @Produces("image/jpeg")
  @Operation(summary = "The newest frame, with its classes drawn over it.")
  @APIResponse(
      responseCode = "200",
      description = "The picture.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response newestFrame() {
    return neverCached(view().newestJpeg());
  }

  @GET
  @Path("live/map")
  @Operation(summary = "The fused map's place, size and classes.")
  @APIResponse(responseCode = "200", description = "The map's present state.")
  public LiveMap.MapState map() {
    return view().map().state();
  }

  @GET
  @Path("live/map/{version}/picture.jpg")
  @Produces("image/jpeg")
  @Operation(summary = "The fused map's picture. A version that is past gets 409.")
  @APIResponse(
      responseCode = "200",
      description = "The picture.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response mapPicture(@PathParam("version") long version) {
    return neverCached(mapOf(version).jpeg());
  }

  @GET
  @Path("live/map/{version}/classes")
  @Produces(MediaType.APPLICATION_OCTET_STREAM)
  @Operation(summary = "The fused map's classes. A version that is past gets 409.")
  @APIResponse(
      responseCode = "200",
      description = "A class id for each pixel, row by row, with 255 for no data.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response mapClasses(@PathParam("version") long version) {
    return neverCached(mapOf(version).classIds());
  }

  private LiveMap.Snapshot mapOf(long version) {
    return view()
        .mapAsItWas(version)
        .orElseThrow(() -> HttpProblem.conflict("the map has changed; ask for its new version"));
  }

  private static Response neverCached(byte[] bytes) {
    return Response.ok(bytes).header("Cache-Control", "no-store").build();
  }

  private LiveView view() {
    return liveView.orElseThrow(() -> HttpProblem.notFound("this server has no live source"));
  }
}
