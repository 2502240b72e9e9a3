package dev.nadir.server;

import dev.nadir.server.jobs.MapRequest;
import dev.nadir.server.jobs.ModelPool;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.UriInfo;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.jspecify.annotations.Nullable;

/**
 * The query parameters that shape a map, which {@code /api/segment} and {@code /api/jobs} share.
 * They arrive as text, so that a malformed value gets Nadir's explanation and not a bare 404.
 */
public record MapParameters(
    @QueryParam("model") @Parameter(description = "A name from /api/models.")
        @Nullable String model,
    @QueryParam("gsd")
        @Parameter(
            description = "The centimetres a pixel that the model is shown, or 'native'.",
            example = "12.5")
        @Nullable String gsd,
    @QueryParam("image-gsd")
        @Parameter(description = "The centimetres a pixel that the image has.", example = "2.5")
        @Nullable String imageGsd,
    @QueryParam("bands")
        @Parameter(description = "The bands to give the model, from 1.", example = "3,2,1")
        @Nullable String bands,
    @QueryParam("range")
        @Parameter(description = "The sample values that stand for 0 and 255.", example = "0,4095")
        @Nullable String range,
    @QueryParam("nodata")
        @Parameter(
            description =
                "The value of pixels that have no data, or 'none', in place of what the file"
                    + " declares.",
            example = "0")
        @Nullable String nodata,
    @QueryParam("overlap")
        @Parameter(
            description = "How many pixels neighbouring tiles overlap.",
            schema = @Schema(type = SchemaType.INTEGER, minimum = "0"))
        @Nullable String overlap,
    @QueryParam("tta")
        @Parameter(
            description = "Whether to average the scores of four flips of each tile.",
            schema = @Schema(type = SchemaType.BOOLEAN))
        @Nullable String tta,
    @Context UriInfo uri) {

  /** Refuses an unknown model or a malformed value now, before the image is received. */
  MapRequest toCheckedRequest(ModelPool models) {
    // Quarkus gives null for a parameter with no value, and a bare "?tta" must not pass for "off".
    String ttaText = tta == null && uri.getQueryParameters().containsKey("tta") ? "" : tta;
    MapRequest request =
        new MapRequest(
            models.resolveName(model), gsd, imageGsd, bands, range, nodata, overlap, ttaText);
    request.applyTo(models.serverOptions());
    return request;
  }
}
