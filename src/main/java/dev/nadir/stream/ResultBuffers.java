package dev.nadir.stream;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.RowSink;
import dev.nadir.message.Progress;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.Sinks;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The memory for one frame's results: its mask and, if they are wanted, its scores. A later frame
 * of the same size overwrites them, and allocates no buffer. One thread uses it at a time.
 */
public final class ResultBuffers {
  private final @Nullable ProbabilityGrid probabilities;
  private ByteBuffer mask = ByteBuffer.allocate(0);
  private ClassCounts counts = new ClassCounts(0, Optional.empty());

  /** Buffers that take their size from the first frame. */
  public ResultBuffers(boolean withScores) {
    probabilities = withScores ? new ProbabilityGrid() : null;
  }

  /** Segments an image into these buffers. */
  public SegmentationInfo segment(
      SegmentationCore core, LocatedImage located, SegmentOptions options, Progress progress) {
    int width = located.image().width();
    int pixelCount = located.image().bounds().area();
    if (mask.capacity() != pixelCount) {
      mask = ByteBuffer.allocate(pixelCount);
    }
    mask.clear();
    counts = new ClassCounts(width, Optional.empty());
    RowSink maskWriter = (rows, rowCount) -> mask.put(rows, 0, rowCount * width);
    Sinks sinks = new Sinks(List.of(counts, maskWriter), /* confidence= */ null, probabilities);
    return core.segmentInto(located, options, sinks, progress);
  }

  /** One class id for each pixel, row by row. */
  @SuppressWarnings("ByteBufferBackingArray") // The buffer is all of its array.
  public byte[] mask() {
    return mask.array();
  }

  /** How many pixels each class has. */
  public ClassCounts counts() {
    return counts;
  }

  /** The scores, if they were asked for. */
  public Optional<ProbabilityGrid> probabilities() {
    return Optional.ofNullable(probabilities);
  }
}
