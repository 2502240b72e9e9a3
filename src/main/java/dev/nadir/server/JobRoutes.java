package dev.nadir.server;

import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.JobStarter;
import dev.nadir.server.jobs.JobStatus;
import dev.nadir.server.jobs.JobViewer;
import dev.nadir.server.lessons.Lessons;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import java.io.InputStream;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestResponse;

/** Starts, follows and removes jobs. */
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
  private final JobStarter starter;
  private final UploadReceiver uploads;
  private final JobViewer viewer;
  private final Lessons lessons;

  JobRoutes(
      JobQueue jobs,
      JobStarter starter,
      UploadReceiver uploads,
      JobViewer viewer,
      Lessons lessons) {
    this.jobs = jobs;
    this.starter = starter;
    this.uploads = uploads;
    this.viewer = viewer;
    this.lessons = lessons;
  }

  @GET
  @Operation(summary = "List the jobs.")
  @APIResponse(responseCode = "200", description = "The jobs, the newest first.")
  public List<JobStatus> list() {
    return jobs.list().stream().map(Job::status).toList();
  }

  @POST
  @Operation(summary = "Start a job on the image in the body, or on those that a parameter names.")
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
      @BeanParam JobParameters own,
      @BeanParam MapParameters parameters,
      @Context HttpHeaders headers,
      InputStream body) {
    Job job = starter.start(own.toOrder(parameters), file -> uploads.receive(headers, body, file));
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
    lessons.close();
  }
}
