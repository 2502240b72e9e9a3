package dev.nadir.server;

import dev.nadir.files.InputFile;
import dev.nadir.server.jobs.DataFolder;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.ZipArchive;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.StreamingOutput;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;

/** Lists what a job can be made from: the models, and the images in the data folder. */
@Path("/api")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class CatalogRoutes {
  private final ModelPool models;
  private final DataFolder data;

  CatalogRoutes(ModelPool models, DataFolder data) {
    this.models = models;
    this.data = data;
  }

  @GET
  @Path("models")
  @Operation(summary = "List the models.")
  @APIResponse(responseCode = "200", description = "The models, the default first.")
  public List<ModelPool.ModelStatus> listModels() {
    return models.list();
  }

  @GET
  @Path("models/{name}/model.zip")
  @Produces("application/zip")
  @Operation(summary = "A model that was taught here, with its INT8 form, for another machine.")
  @APIResponse(
      responseCode = "200",
      description = "The ONNX files.",
      content = @Content(schema = @Schema(type = SchemaType.STRING, format = "binary")))
  public Response downloadModel(@PathParam("name") String name) {
    List<java.nio.file.Path> files = models.taught().filesOf(name);
    StreamingOutput archive = out -> ZipArchive.write(files, out);
    return Response.ok(archive)
        .header(
            "Content-Disposition",
            ContentDisposition.attachment(InputFile.stem(files.get(0)) + ".zip"))
        .build();
  }

  @DELETE
  @Path("models/{name}")
  @Operation(summary = "Remove a model that was taught here. Its maps stay.")
  @APIResponse(responseCode = "204", description = "The model is gone.")
  public void deleteModel(@PathParam("name") String name) {
    models.taught().delete(name);
  }

  @GET
  @Path("files")
  @Operation(summary = "List the images and folders in a folder of the server's data folder.")
  @APIResponse(responseCode = "200", description = "The folders, then the images.")
  public DataFolder.FolderListing listFiles(
      @QueryParam("path")
          @DefaultValue("")
          @Parameter(description = "A folder within the data folder.")
          String path) {
    return data.list(path);
  }
}
