package dev.nadir.change;

import static java.util.Objects.requireNonNull;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.ClassMask;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Progress;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.Sinks;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One of the two images after the model has seen it: its mask and its probabilities, in temporary
 * files. Its creator closes it.
 */
final class MappedImage implements AutoCloseable {
  private final Raster image;
  private final OutputFile file;
  private final StoredProbabilities probabilities;
  private @Nullable ClassMask mask;

  /** {@code image} is already at the size that the model is to see. */
  MappedImage(Raster image, Path maskFile) {
    this.image = image;
    file = OutputFile.reserve(maskFile, /* overwrite= */ false);
    probabilities = new StoredProbabilities(file);
  }

  SegmentationInfo segment(SegmentationCore core, SegmentOptions options, Progress progress) {
    try (RowWriter writer = MaskFormat.GEOTIFF.writer(file, image, core.legend().classes())) {
      Sinks sinks =
          new Sinks(
              List.of(writer), /* confidence= */ null, core.givesScores() ? probabilities : null);
      SegmentationInfo run =
          core.segmentInto(
              LocatedImage.withPixelSize(image, Optional.empty()),
              options.toBuilder().nativeGsd().build(),
              sinks,
              progress);
      writer.finish();
      file.commit();
      mask = ClassMask.open(file.target());
      return run;
    }
  }

  Raster image() {
    return image;
  }

  ClassMask mask() {
    return requireNonNull(mask);
  }

  StoredProbabilities probabilities() {
    return probabilities;
  }

  @Override
  public void close() {
    try (file;
        probabilities) {
      Optional.ofNullable(mask).ifPresent(ClassMask::close);
    }
  }
}
