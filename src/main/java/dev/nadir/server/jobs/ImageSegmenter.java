package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.message.Progress;
import dev.nadir.output.Outputs;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import dev.nadir.summary.EngineSummary;
import dev.nadir.summary.ImageSummary;
import dev.nadir.system.WorkerPool;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.function.UnaryOperator;

/**
 * Segments an image file as a request asks, for {@code /api/segment} and for jobs alike.
 * Thread-safe.
 *
 * <p>The server reads only the formats that Nadir decodes itself. It never calls GDAL, because a
 * file in one of GDAL's formats can name other files on the server.
 */
@Singleton
public final class ImageSegmenter {
  /** The caller's step between the opening of an image and its segmentation. */
  @FunctionalInterface
  public interface Preparation {
    /** Checks or uses the open image, and returns the listener for the segmentation's progress. */
    Progress prepare(Raster image);
  }

  private final ModelPool models;
  private final HttpVocabulary vocabulary;

  ImageSegmenter(ModelPool models, HttpVocabulary vocabulary) {
    this.models = models;
    this.vocabulary = vocabulary;
  }

  /** Refuses a file whose first bytes are not those of an image that the server reads. */
  public static void requireImage(Path file, String shownName) {
    if (!Raster.isNativeFormat(file)) {
      throw HttpProblem.unsupportedMediaType(
          shownName, " is not a GeoTIFF, PNG or JPEG image, a GeoPackage or MBTiles");
    }
  }

  /** Opens an image with the bands and range that a request's model is given. */
  Raster open(Path file, MapRequest request) {
    return Raster.openWithoutGdal(file, models.readOptionsFor(request));
  }

  /**
   * Writes an image's outputs, and returns their summary.
   *
   * @param shownName what warnings and errors call the image, in place of its path on the server
   */
  public MapResult segment(
      Path file, String shownName, MapRequest request, Outputs outputs, Preparation preparation) {
    UnaryOperator<String> hidePath = text -> text.replace(file.toString(), shownName);
    try (Raster image = open(file, request)) {
      Progress progress = preparation.prepare(image);
      SegmentationCore core = WorkerPool.await(models.core(request.model()));
      ImageResult result =
          core.segment(
              LocatedImage.locate(image), request.applyTo(core.options()), outputs, progress);
      EngineSummary engine =
          EngineSummary.of(
              core.model(), result.info(), message -> message.mapText(hidePath).in(vocabulary));
      return new MapResult(
          engine.withModelName(request.model()),
          ImageSummary.of(image, result),
          result.pixel().map(pixel -> pixel.widthM()).orElse(null));
    } catch (BadInputException e) {
      throw HttpProblem.unprocessable(e.message().mapText(hidePath), e);
    }
  }
}
