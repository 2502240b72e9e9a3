package dev.nadir.pipeline;

import dev.nadir.mask.ConfidenceBand;
import dev.nadir.mask.RowSink;
import dev.nadir.system.Workers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the pipeline sends an image's results.
 *
 * @param mask each gets the mask's rows, from the top
 * @param confidence gets rows of {@link ConfidenceBand} levels; null if they are not wanted
 * @param scores gets every class's score; null if they are not wanted
 */
public record Sinks(List<RowSink> mask, @Nullable RowSink confidence, @Nullable ScoreSink scores) {
  /** For work that wants only the mask. */
  public static Sinks ofMask(RowSink... mask) {
    return new Sinks(List.of(mask), null, null);
  }

  /** Whether a model that gives only labels is not enough. */
  public boolean needsScores() {
    return confidence != null || scores != null;
  }

  void write(MaskStrip strip, int rows, Workers workers) {
    for (RowSink sink : mask) {
      sink.write(strip.classes(), rows, workers);
    }
    if (confidence != null) {
      confidence.write(strip.confidence(), rows, workers);
    }
  }
}
