package dev.nadir.server;

import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobFiles;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.JobState;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.nio.file.Files;
import java.util.Objects;
import java.util.function.Function;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jspecify.annotations.Nullable;

/** Sends a finished job's files: its mask, and each format of {@code nadir report}. */
@Path("/api/jobs/{id}")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class DownloadRoutes {
  /** The parameters of every download. */
  public record Download(
      @PathParam("id") String id,
      @QueryParam("save-as")
          @Parameter(
              description = "How the saved file's name begins. Default: as the image's does.")
          @Nullable String saveAs) {}

  private final JobQueue jobs;
  private final JobFiles files;

  DownloadRoutes(JobQueue jobs, JobFiles files) {
    this.jobs = jobs;
    this.files = files;
  }

  @GET
  @Path("mask.tif")
  @Produces("image/tiff")
  @Operation(summary = "A finished job's mask.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response mask(@BeanParam Download download) {
    return send(download, "mask.tif", DownloadRoutes::maskOf);
  }

  @GET
  @Path("mask.tif.aux.xml")
  @Produces("application/xml")
  @Operation(summary = "The class names and attribute table, to save beside the mask.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response legend(@BeanParam Download download) {
    return send(download, "mask.tif.aux.xml", files::legend);
  }

  @GET
  @Path("confidence.tif")
  @Produces("image/tiff")
  @Operation(summary = "Each pixel's confidence.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response confidence(@BeanParam Download download) {
    return send(download, "confidence.tif", DownloadRoutes::confidenceOf);
  }

  @GET
  @Path("polygons.geojson")
  @Produces("application/geo+json")
  @Operation(summary = "The polygons, as GeoJSON.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.OBJECT)))
  public Response geoJson(@BeanParam Download download, @BeanParam PolygonParameters options) {
    return polygons(download, "geojson", options);
  }

  @GET
  @Path("polygons.gpkg")
  @Produces("application/geopackage+sqlite3")
  @Operation(summary = "The polygons, as a GeoPackage.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response geoPackage(@BeanParam Download download, @BeanParam PolygonParameters options) {
    return polygons(download, "gpkg", options);
  }

  @GET
  @Path("polygons.kml")
  @Produces("application/vnd.google-earth.kml+xml")
  @Operation(summary = "The polygons, as KML.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response kml(@BeanParam Download download, @BeanParam PolygonParameters options) {
    return polygons(download, "kml", options);
  }

  @GET
  @Path("polygons.zip")
  @Produces("application/zip")
  @Operation(summary = "The polygons, as a zipped Shapefile.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response shapefile(@BeanParam Download download, @BeanParam PolygonParameters options) {
    return polygons(download, "zip", options);
  }

  @GET
  @Path("report.html")
  @Produces("text/html")
  @Operation(summary = "A page to print, with the map, its zones and its notes.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response page(@BeanParam Download download) {
    return report(download, "html");
  }

  @GET
  @Path("report.csv")
  @Produces("text/csv")
  @Operation(summary = "Each class's area in each zone.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response table(@BeanParam Download download) {
    return report(download, "csv");
  }

  @GET
  @Path("report.kmz")
  @Produces("application/vnd.google-earth.kmz")
  @Operation(summary = "The map as a picture on the ground.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response kmz(@BeanParam Download download) {
    return report(download, "kmz");
  }

  @GET
  @Path("report.mbtiles")
  @Produces("application/vnd.sqlite3")
  @Operation(summary = "The map as web tiles.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response mbTiles(@BeanParam Download download) {
    return report(download, "mbtiles");
  }

  @GET
  @Path("report.png")
  @Produces("image/png")
  @Operation(summary = "The classes over the image, with a legend.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response png(@BeanParam Download download) {
    return report(download, "png");
  }

  @GET
  @Path("report.jpg")
  @Produces("image/jpeg")
  @Operation(summary = "The same picture, as a JPEG.")
  @APIResponse(
      responseCode = "200",
      description = "The file.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response jpeg(@BeanParam Download download) {
    return report(download, "jpg");
  }

  private static java.nio.file.Path maskOf(Job job) {
    if (job.state() != JobState.DONE) {
      throw HttpProblem.conflict("the job is ", job.state(), ", and has no mask");
    }
    job.requireMap();
    return job.maskFile();
  }

  private static java.nio.file.Path confidenceOf(Job job) {
    job.requireMap();
    if (!Files.exists(job.confidenceFile())) {
      throw HttpProblem.notFound("this job kept no confidence; start one with confidence=true");
    }
    return job.confidenceFile();
  }

  private Response polygons(Download download, String extension, PolygonParameters options) {
    return send(
        download, "polygons." + extension, job -> files.polygons(job, extension, options::forFile));
  }

  private Response report(Download download, String extension) {
    return send(download, "report." + extension, job -> files.report(job, extension));
  }

  /** Sends a file under the image's name: the mask of "field.tif" is saved as "field.mask.tif". */
  private Response send(
      Download download, String ending, Function<Job, java.nio.file.Path> fileOf) {
    Job job = jobs.get(download.id());
    String stem =
        Objects.requireNonNullElse(download.saveAs(), job.name().replaceFirst("\\.\\w{1,5}$", ""));
    return Response.ok(fileOf.apply(job))
        .header("Content-Disposition", ContentDisposition.attachment(stem + "." + ending))
        .build();
  }
}
