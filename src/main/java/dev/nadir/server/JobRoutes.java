package dev.nadir.server;

import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobFiles;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.JobState;
import dev.nadir.server.jobs.JobStatus;
import dev.nadir.server.jobs.JobViewer;
import dev.nadir.server.jobs.MapRequest;
import dev.nadir.server.jobs.ModelPool;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.InputStream;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestResponse;
import org.jspecify.annotations.Nullable;

/** Starts, follows and removes jobs, and sends their files. */
@Path("/api/jobs")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class JobRoutes {
  private final JobQueue jobs;
  private final ModelPool models;
  private final UploadReceiver uploads;
  private final JobViewer viewer;
  private final JobFiles files;

  JobRoutes(
      JobQueue jobs, ModelPool models, UploadReceiver uploads, JobViewer viewer, JobFiles files) {
    this.jobs = jobs;
    this.models = models;
    this.uploads = uploads;
    this.viewer = viewer;
    this.files = files;
  }

  @GET
  @Operation(summary = "List the jobs.")
  @APIResponse(responseCode = "200", description = "The jobs, the newest first.")
  public List<JobStatus> list() {
    return jobs.list().stream().map(Job::status).toList();
  }

  @POST
  @Operation(summary = "Start a job on the image in the body, or on one in the data folder.")
  @RequestBody(
      required = false,
      content =
          @Content(
              mediaType = MediaType.APPLICATION_OCTET_STREAM,
              schema = @Schema(type = SchemaType.STRING, format = "binary")))
  @APIResponse(
      responseCode = "201",
      description = "The new job. Location has its address.",
      content = @Content(schema = @Schema(implementation = JobStatus.class)))
  public RestResponse<JobStatus> create(
      @QueryParam("path")
          @Parameter(description = "An image in the data folder, in place of a body.")
          @Nullable String path,
      @QueryParam("name")
          @DefaultValue("image")
          @Parameter(description = "What to call the image in the body.")
          String name,
      @BeanParam MapParameters parameters,
      @Context HttpHeaders headers,
      InputStream body) {
    MapRequest request = parameters.toCheckedRequest(models);
    Job job =
        path != null
            ? jobs.addFromDataFolder(path, request)
            : jobs.addUpload(name, request, file -> uploads.receive(headers, body, file));
    return RestResponse.ResponseBuilder.create(RestResponse.Status.CREATED, job.status())
        .header("Location", "/api/jobs/" + job.id())
        .build();
  }

  @GET
  @Path("{id}")
  @Operation(summary = "A job's state, its progress while it runs, and its result or error.")
  @APIResponse(responseCode = "200", description = "The job.")
  public JobStatus status(@PathParam("id") String id) {
    return jobs.get(id).status();
  }

  @POST
  @Path("{id}/cancel")
  @Operation(summary = "Stop a job, and keep it in the list.")
  @APIResponse(responseCode = "200", description = "The cancelled job.")
  public JobStatus cancel(@PathParam("id") String id) {
    Job job = jobs.get(id);
    jobs.cancel(job);
    return job.status();
  }

  @DELETE
  @Path("{id}")
  @Operation(summary = "Stop a job, and remove it with its files.")
  @APIResponse(responseCode = "204", description = "The job is gone.")
  public void delete(@PathParam("id") String id) {
    jobs.delete(jobs.get(id));
    // A deleted file takes up room on the disk for as long as it is open.
    viewer.close();
  }

  @GET
  @Path("{id}/mask.tif")
  @Produces("image/tiff")
  @Operation(summary = "A finished job's mask.")
  @APIResponse(
      responseCode = "200",
      description = "The mask.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response mask(@PathParam("id") String id) {
    Job job = jobs.get(id);
    if (job.state() != JobState.DONE) {
      throw HttpProblem.conflict("the job is ", job.state(), ", and has no mask");
    }
    return download(job, job.maskFile());
  }

  @GET
  @Path("{id}/polygons.geojson")
  @Produces("application/geo+json")
  @Operation(summary = "A finished job's polygons, as GeoJSON.")
  @APIResponse(
      responseCode = "200",
      description = "The polygons.",
      content = @Content(schema = @Schema(type = SchemaType.OBJECT)))
  public Response geoJson(@PathParam("id") String id) {
    Job job = jobs.get(id);
    return download(job, files.polygons(job, "geojson"));
  }

  @GET
  @Path("{id}/polygons.gpkg")
  @Produces("application/geopackage+sqlite3")
  @Operation(summary = "A finished job's polygons, as a GeoPackage.")
  @APIResponse(
      responseCode = "200",
      description = "The polygons.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response geoPackage(@PathParam("id") String id) {
    Job job = jobs.get(id);
    return download(job, files.polygons(job, "gpkg"));
  }

  @GET
  @Path("{id}/polygons.kml")
  @Produces("application/vnd.google-earth.kml+xml")
  @Operation(summary = "A finished job's polygons, as KML.")
  @APIResponse(
      responseCode = "200",
      description = "The polygons.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response kml(@PathParam("id") String id) {
    Job job = jobs.get(id);
    return download(job, files.polygons(job, "kml"));
  }

  @GET
  @Path("{id}/polygons.zip")
  @Produces("application/zip")
  @Operation(summary = "A finished job's polygons, as a zipped Shapefile.")
  @APIResponse(
      responseCode = "200",
      description = "The polygons.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response shapefile(@PathParam("id") String id) {
    Job job = jobs.get(id);
    return download(job, files.polygons(job, "zip"));
  }

  @GET
  @Path("{id}/mask.tif.aux.xml")
  @Produces("application/xml")
  @Operation(summary = "The class names and attribute table, to save beside a finished job's mask.")
  @APIResponse(
      responseCode = "200",
      description = "The sidecar.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response legend(@PathParam("id") String id) {
    Job job = jobs.get(id);
    return download(job, files.legend(job));
  }

  /** Sends a file under the image's name: the mask of "field.tif" is saved as "field.mask.tif". */
  private static Response download(Job job, java.nio.file.Path file) {
    String imageStem = job.name().replaceFirst("\\.\\w{1,5}$", "");
    return Response.ok(file)
        .header(
            "Content-Disposition",
            ContentDisposition.attachment(imageStem + "." + file.getFileName()))
        .build();
  }
}
