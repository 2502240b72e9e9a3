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
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/**
 * Segments an image as a request asks, for {@code /api/segment} and for jobs alike. Thread-safe.
 */
@Singleton
public final class ImageSegmenter {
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

  /**
   * Writes the outputs of an image's file, and returns their summary.
   *
   * @param shownName what warnings and errors call the image, in place of its path on the server
   * @param check may refuse the open image
   */
  public MapResult segment(
      Path file, String shownName, MapRequest request, Outputs outputs, Consumer<Raster> check) {
    UnaryOperator<String> hidePaths =
        text -> models.taught().hidePaths(text.replace(file.toString(), shownName));
    try (Raster image = Raster.open(file, models.readOptionsFor(request));
        ModelPool.Lease lease = models.lease(request)) {
      check.accept(image);
      SegmentationCore core = WorkerPool.await(lease.core());
      ImageResult result =
          core.segment(
              LocatedImage.locate(image), request.applyTo(core.options()), outputs, Progress.NONE);
      return summarise(core, request, image, result, hidePaths);
    } catch (BadInputException e) {
      throw HttpProblem.unprocessable(e.message().mapText(hidePaths), e);
    }
  }

  /** A result as a client sees it. {@code image} has the size of the mask. */
  MapResult summarise(
      SegmentationCore core,
      MapRequest request,
      Raster image,
      ImageResult result,
      UnaryOperator<String> hidePaths) {
    EngineSummary engine =
        EngineSummary.of(
            core.model(), result.info(), message -> message.mapText(hidePaths).in(vocabulary));
    return new MapResult(
        engine.withModelName(request.model()),
        ImageSummary.of(image, result),
        result.pixel().map(pixel -> pixel.widthM()).orElse(null));
  }
}
