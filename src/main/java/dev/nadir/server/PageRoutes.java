package dev.nadir.server;

import dev.nadir.server.jobs.DataFolder;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.JobViewer;
import dev.nadir.server.jobs.PixelInfo;
import dev.nadir.server.jobs.TileAddress;
import dev.nadir.server.jobs.ViewFacts;
import dev.nadir.server.lessons.Lessons;
import dev.nadir.server.live.LiveView;
import dev.nadir.system.Version;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.UUID;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Routes that only the page uses. They are no part of the API, and may change. */
@Path("/view")
@Produces(MediaType.APPLICATION_JSON)
public final class PageRoutes {
  /** A finished job's web tiles never change, so a browser may keep them. */
  private static final String CACHE_FOR_A_DAY = "private, max-age=86400, immutable";

  /**
   * What the page needs to know about the server as it loads.
   *
   * @param data whether the server has a data folder
   * @param live whether it shows a live source
   * @param start differs for each start of a server
   */
  public record PageSetup(
      String version, boolean data, boolean live, long maxUploadBytes, String start) {}

  private final PageSetup setup;
  private final LiveRoutes live;
  private final JobQueue jobs;
  private final JobViewer viewer;
  private final Lessons lessons;

  PageRoutes(
      ServerConfig config,
      ServerInputs inputs,
      DataFolder data,
      JobQueue jobs,
      JobViewer viewer,
      Lessons lessons) {
    this.lessons = lessons;
    live = new LiveRoutes(inputs);
    this.jobs = jobs;
    this.viewer = viewer;
    setup =
        new PageSetup(
            Version.current(),
            data.isConfigured(),
            inputs.liveView().isPresent(),
            config.maxUploadBytes(),
            UUID.randomUUID().toString());
  }

  @GET
  @Path("setup")
  @Operation(hidden = true)
  public PageSetup setup() {
    return setup;
  }

  /** The first release's address of {@code /api/live}. */
  @GET
  @Path("live")
  @Operation(hidden = true)
  public LiveView.LiveState live(@QueryParam("after") @DefaultValue("-1") long after) {
    return live.state(after);
  }

  /** The first release's address of {@code /api/live/frame.jpg}. */
  @GET
  @Path("live.jpg")
  @Produces("image/jpeg")
  @Operation(hidden = true)
  public Response liveFrame() {
    return live.newestFrame();
  }

  @GET
  @Path("{id}/facts")
  @Operation(hidden = true)
  public ViewFacts facts(@PathParam("id") String id) {
    return viewer.facts(jobs.get(id));
  }

  @GET
  @Path("{id}/confidence/{level}/{column}/{row}")
  @Produces(MediaType.APPLICATION_OCTET_STREAM)
  @Operation(hidden = true)
  public Response confidenceTile(
      @PathParam("id") String id,
      @PathParam("level") int level,
      @PathParam("column") int column,
      @PathParam("row") int row) {
    return cacheable(viewer.confidenceTile(jobs.get(id), new TileAddress(level, column, row)));
  }

  @GET
  @Path("{id}/image/{level}/{column}/{row}")
  @Produces("image/jpeg")
  @Operation(hidden = true)
  public Response imageTile(
      @PathParam("id") String id,
      @PathParam("level") int level,
      @PathParam("column") int column,
      @PathParam("row") int row,
      @QueryParam("earlier") boolean isEarlier) {
    return cacheable(
        viewer.imageTile(jobs.get(id), new TileAddress(level, column, row), isEarlier));
  }

  @GET
  @Path("{id}/mask/{level}/{column}/{row}")
  @Produces(MediaType.APPLICATION_OCTET_STREAM)
  @Operation(hidden = true)
  public Response maskTile(
      @PathParam("id") String id,
      @PathParam("level") int level,
      @PathParam("column") int column,
      @PathParam("row") int row) {
    return cacheable(viewer.maskTile(jobs.get(id), new TileAddress(level, column, row)));
  }

  private static Response cacheable(byte[] tile) {
    return Response.ok(tile).header("Cache-Control", CACHE_FOR_A_DAY).build();
  }

  @GET
  @Path("{id}/at")
  @Operation(hidden = true)
  public PixelInfo pixelInfo(
      @PathParam("id") String id,
      @QueryParam("x") int x,
      @QueryParam("y") int y,
      @QueryParam("lesson") boolean asTaught) {
    return asTaught ? lessons.pixelInfo(jobs.get(id), x, y) : viewer.pixelInfo(jobs.get(id), x, y);
  }
}
