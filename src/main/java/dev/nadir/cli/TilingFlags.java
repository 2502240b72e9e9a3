package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.tiling.Resolution;
import dev.nadir.tiling.TilingOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how an image is cut. */
final class TilingFlags {
  @Option(
      names = "--tile",
      order = 20,
      paramLabel = "PX",
      description = "The side of a tile. Default: the model's, or 512.")
  private @Nullable Integer tile;

  @Option(
      names = "--overlap",
      order = 21,
      paramLabel = "PX",
      description = "How far neighbouring tiles overlap. Default: 64.")
  private @Nullable Integer overlap;

  @Option(names = "--whole", order = 22, description = "Run the image as one tile.")
  private boolean whole;

  @Option(
      names = "--tta",
      order = 23,
      description = "Average the scores of four flips of each tile.")
  private boolean tta;

  @Option(
      names = "--gsd",
      order = 24,
      paramLabel = "CM|native",
      description =
          "Show the model this many centimetres a pixel. Default: the model's own, if it says.")
  private @Nullable String gsd;

  TilingOptions options() {
    return new TilingOptions(tile, overlap, whole, tta, resolution());
  }

  private Resolution resolution() {
    if (gsd == null || gsd.equalsIgnoreCase("native")) {
      return gsd == null ? Resolution.MODELS : Resolution.NATIVE;
    }
    double cm =
        Numbers.parse("--gsd", gsd.replaceFirst("(?i)cm$", ""), "12.5, or native", 1).get(0);
    if (cm <= 0) {
      throw new BadInputException("--gsd must be above 0");
    }
    return new Resolution(cm);
  }
}
