package dev.nadir.change;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.files.OutputFile;
import dev.nadir.message.Progress;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.Sinks;
import dev.nadir.raster.Raster;
import java.util.List;
import java.util.Optional;

/**
 * One of the two images after the model has seen it: its classes and its probabilities, in scratch
 * files. Its creator closes it.
 */
final class MappedImage implements AutoCloseable {
  private final Raster image;
  private final StoredClasses mask;
  private final StoredProbabilities probabilities;

  /**
   * {@code image} is already at the size that the model is to see. The scratch files lie on the
   * disk of {@code beside}.
   */
  MappedImage(Raster image, OutputFile beside) {
    this.image = image;
    mask = new StoredClasses(beside, image.bounds());
    probabilities = new StoredProbabilities(beside);
  }

  SegmentationInfo segment(SegmentationCore core, SegmentOptions options, Progress progress) {
    Sinks sinks =
        new Sinks(List.of(mask), /* confidence= */ null, core.givesScores() ? probabilities : null);
    return core.segmentInto(
        LocatedImage.withPixelSize(image, Optional.empty()),
        options.toBuilder().nativeGsd().build(),
        sinks,
        progress);
  }

  Raster image() {
    return image;
  }

  StoredClasses mask() {
    return mask;
  }

  StoredProbabilities probabilities() {
    return probabilities;
  }

  @Override
  public void close() {
    try (mask) {
      probabilities.close();
    }
  }
}
