package dev.nadir.cli;

import dev.nadir.model.Model;
import dev.nadir.options.OptionText;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how an image's samples become a model's input. */
final class ReadingFlags {
  @Option(
      names = "--bands",
      order = 40,
      paramLabel = "N,N,...",
      description =
          "The bands to give the model, counted from 1: for most, red, green and blue. Default:"
              + " those that it was trained with, or the file's.")
  private @Nullable String bands;

  @Option(
      names = "--range",
      order = 41,
      paramLabel = "MIN,MAX",
      description = "The sample values that stand for 0 and 255.")
  private @Nullable String range;

  @Option(
      names = "--nodata",
      order = 42,
      paramLabel = "VALUE|none",
      description = "The value of pixels that have no data, in place of what the file declares.")
  private @Nullable String noData;

  /** Sets these flags' options, and returns the same builder. */
  SegmentOptions.Builder applyTo(SegmentOptions.Builder options) {
    OptionText.setBands(options, bands);
    OptionText.setRange(options, range);
    OptionText.setNoData(options, noData);
    return options;
  }

  /**
   * How images are to be read for a model, which gets the bands that it learned on unless others
   * are chosen.
   */
  ReadOptions readOptionsFor(Model model) {
    return applyTo(SegmentOptions.builder()).build().readOptionsFor(model);
  }
}
