package dev.nadir.server;

import dev.nadir.files.TempFolder;
import dev.nadir.output.Outputs;
import dev.nadir.raster.Raster;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.ImageSegmenter;
import dev.nadir.server.jobs.MapRequest;
import dev.nadir.server.jobs.MapResult;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.StateFolder;
import dev.nadir.summary.NoteSummary;
import dev.nadir.vector.PolygonOptions;
import jakarta.inject.Singleton;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.NotAcceptableException;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.enums.SchemaType;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;

/** Segments an image while its sender waits. */
@jakarta.ws.rs.Path("/api/segment")
@Singleton
@APIResponse(
    responseCode = "default",
    description = "The request was refused, or failed.",
    content =
        @Content(
            mediaType = ProblemDocument.MEDIA_TYPE,
            schema = @Schema(implementation = ProblemDocument.class)))
public final class SegmentRoutes {
  /** The most requests that may be uploading, waiting or being segmented. More are turned away. */
  private static final int MAX_ADMITTED = 16;

  /** Enough to keep the engine busy while others decode and write. The rest wait as files. */
  private static final int MAX_MAPPING = 3;

  private static final int MAX_MEGAPIXELS = 500;
  private static final String JSON = "application/json";
  private static final String GEOJSON = "application/geo+json";
  private static final String PNG = "image/png";
  private static final String TIFF = "image/tiff";

  /** What warnings and errors call the image. */
  private static final String IMAGE_NAME = "the body";

  private final ModelPool models;
  private final ImageSegmenter segmenter;
  private final StateFolder state;
  private final UploadReceiver uploads;
  private final Semaphore admissions = new Semaphore(MAX_ADMITTED);
  private final Semaphore mappingSlots = new Semaphore(MAX_MAPPING, /* fair= */ true);

  SegmentRoutes(
      ModelPool models, ImageSegmenter segmenter, StateFolder state, UploadReceiver uploads) {
    this.models = models;
    this.segmenter = segmenter;
    this.state = state;
    this.uploads = uploads;
  }

  /** How many requests are uploading, waiting or being segmented. */
  int admittedCount() {
    return MAX_ADMITTED - admissions.availablePermits();
  }

  @POST
  @Produces({JSON, PNG, TIFF, GEOJSON})
  @Operation(
      summary =
          "Map the GeoTIFF, PNG or JPEG in the body. Accept chooses a summary, a mask or polygons.")
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_OCTET_STREAM,
              schema = @Schema(type = SchemaType.STRING, format = "binary")))
  @APIResponse(
      responseCode = "200",
      description = "The summary, the mask or the polygons.",
      content = {
        @Content(mediaType = JSON, schema = @Schema(implementation = MapResult.class)),
        @Content(mediaType = PNG, schema = @Schema(type = SchemaType.STRING, format = "binary")),
        @Content(mediaType = TIFF, schema = @Schema(type = SchemaType.STRING, format = "binary")),
        @Content(mediaType = GEOJSON, schema = @Schema(type = SchemaType.OBJECT))
      })
  public Response segment(
      @BeanParam MapParameters parameters, @Context HttpHeaders headers, InputStream body)
      throws IOException, InterruptedException {
    MapRequest request = models.check(parameters.toValues());
    List<NoteSummary> notes = parameters.notesOnUnknown(Set.of());
    String answerType = chooseAnswerType(headers);
    if (!admissions.tryAcquire()) {
      throw HttpProblem.tooManyRequests(
          MAX_ADMITTED + " images are being mapped; try again in a moment");
    }
    try (TempFolder scratch = state.newScratchFolder()) {
      Path image = scratch.resolve("body");
      uploads.receive(headers, body, image);
      ImageSegmenter.requireImage(image, IMAGE_NAME);
      Path mask = scratch.resolve(answerType.equals(PNG) ? "mask.png" : "mask.tif");
      Path polygons = scratch.resolve("polygons.geojson");
      PolygonOptions polygonOptions =
          answerType.equals(GEOJSON) ? new PolygonOptions(polygons, 0, 0) : null;
      MapResult result =
          segmentInTurn(
                  image,
                  request,
                  Outputs.of(
                      mask,
                      /* preview= */ null,
                      /* confidence= */ null,
                      polygonOptions,
                      /* overwrite= */ false))
              .withMoreNotes(notes);
      // The files are opened now, and so can still be sent after their folder is removed.
      Object answer =
          switch (answerType) {
            case JSON -> result;
            case GEOJSON -> Files.newInputStream(polygons);
            default -> Files.newInputStream(mask);
          };
      Response.ResponseBuilder response = Response.ok(answer, answerType);
      notes.forEach(note -> response.header("Nadir-Note", note.text().replaceAll("[^ -~]", "?")));
      return withSummaryHeaders(response, result);
    } finally {
      admissions.release();
    }
  }

  /** The first type that the client accepts, in the order of its preference. */
  private static String chooseAnswerType(HttpHeaders headers) {
    for (MediaType accepted : headers.getAcceptableMediaTypes()) {
      // A quality of 0 means "not this type".
      boolean excluded = accepted.getParameters().getOrDefault("q", "1").matches("0(\\.0*)?");
      for (String offered : List.of(JSON, PNG, TIFF, GEOJSON)) {
        if (!excluded && accepted.isCompatible(MediaType.valueOf(offered))) {
          return offered;
        }
      }
    }
    throw new NotAcceptableException();
  }

  private MapResult segmentInTurn(Path file, MapRequest request, Outputs outputs)
      throws InterruptedException {
    mappingSlots.acquire();
    try {
      return segmenter.segment(
          file, IMAGE_NAME, request, outputs, SegmentRoutes::requireSmallEnough);
    } finally {
      mappingSlots.release();
    }
  }

  private static void requireSmallEnough(Raster image) {
    if ((long) image.width() * image.height() > MAX_MEGAPIXELS * 1_000_000L) {
      throw HttpProblem.tooLarge(
          "the image is over " + MAX_MEGAPIXELS + " megapixels; send it to /api/jobs");
    }
  }

  /** The headers let a client that asks for a mask learn how far to trust it. */
  private static Response withSummaryHeaders(Response.ResponseBuilder answer, MapResult result) {
    answer.header("Vary", "Accept").header("Nadir-Trained", result.engine().trained());
    if (result.image().confidence() != null) {
      answer.header("Nadir-Confidence", result.image().confidence());
    }
    if (!result.image().doubts().isEmpty()) {
      answer.header("Nadir-Doubts", String.join(", ", result.image().doubts()));
    }
    return answer.build();
  }
}
