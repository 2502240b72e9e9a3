package dev.nadir.server;

import dev.nadir.server.jobs.Uploads;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import java.io.InputStream;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;

/** Takes the files of a set one by one, for a job or for zones. */
@Path("/api/uploads/{id}")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class UploadRoutes {
  private final Uploads uploads;
  private final UploadReceiver receiver;

  UploadRoutes(Uploads uploads, UploadReceiver receiver) {
    this.uploads = uploads;
    this.receiver = receiver;
  }

  @PUT
  @Operation(summary = "Add the file in the body to a set, whose id you choose.")
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_OCTET_STREAM,
              schema = @Schema(type = SchemaType.STRING, format = "binary")))
  @APIResponse(
      responseCode = "204",
      description = "The file is kept until the set is used, or for a day.")
  public void add(
      @PathParam("id") String id,
      @QueryParam("name")
          @DefaultValue("")
          @Parameter(description = "The file's name.", required = true)
          String name,
      @Context HttpHeaders headers,
      InputStream body) {
    uploads.put(id, name, file -> receiver.receive(headers, body, file));
  }

  @DELETE
  @Operation(summary = "Remove a set.")
  @APIResponse(responseCode = "204", description = "The set is gone.")
  public void delete(@PathParam("id") String id) {
    uploads.delete(id);
  }
}
