package dev.nadir.server;

import dev.nadir.files.InputFile;
import dev.nadir.server.jobs.HttpProblem;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Serves the {@link LiveView} to the page. These routes are no part of the API, and may change. */
@Path("/view")
public final class LiveRoutes {
  private final Optional<LiveView> liveView;

  LiveRoutes(ServerInputs inputs) {
    liveView = inputs.liveView();
  }

  /** The live view's state, with only the footprints of frames later than {@code afterFrame}. */
  @GET
  @Path("live")
  @Produces(MediaType.APPLICATION_JSON)
  @Operation(hidden = true)
  public LiveView.State state(@QueryParam("after") @DefaultValue("-1") long afterFrame) {
    return requireLiveView().state(afterFrame);
  }

  @GET
  @Path("live.jpg")
  @Produces("image/jpeg")
  @Operation(hidden = true)
  public Response newestFrame() {
    return Response.ok(requireLiveView().newestJpeg()).header("Cache-Control", "no-store").build();
  }

  @GET
  @Path("map.jpg")
  @Produces("image/jpeg")
  @Operation(hidden = true)
  public Response receivedMap() {
    java.nio.file.Path preview =
        requireLiveView()
            .mapPreview()
            .orElseThrow(() -> HttpProblem.notFound("no map has come yet"));
    // The file is replaced as the map grows, so it is read whole.
    return Response.ok(InputFile.bytes(preview, Integer.MAX_VALUE))
        .header("Cache-Control", "no-store")
        .build();
  }

  private LiveView requireLiveView() {
    return liveView.orElseThrow(() -> HttpProblem.notFound("this server has no live source"));
  }
}
