package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The flags that say how a mask's polygons are cleaned up. */
final class PolygonFlags {
  @Option(
      names = "--min-pixels",
      order = 9,
      paramLabel = "N",
      description = "In the polygons, join smaller regions to their largest neighbour.")
  private long minPixels;

  @Option(
      names = "--simplify",
      order = 9,
      paramLabel = "PX",
      description = "Simplify the polygons, by about this many pixels.")
  private double simplifyPx;

  @Option(
      names = "--keep",
      order = 9,
      paramLabel = "CLASS",
      split = ",",
      description = "Write the polygons of only these classes.")
  private List<String> keptClasses = new ArrayList<>();

  @Option(
      names = "--square",
      order = 9,
      paramLabel = "CLASS",
      split = ",",
      arity = "0..1",
      fallbackValue = "building",
      description = "Give these classes' outlines right angles. With no class: building.")
  private List<String> squaredClasses = new ArrayList<>();

  /** The options for a file of polygons. */
  PolygonOptions forFile(Path file) {
    return new PolygonOptions(
        file, minPixels, simplifyPx, List.copyOf(keptClasses), List.copyOf(squaredClasses));
  }

  /**
   * Refuses these flags, where no polygons are written. {@code remedy} says how to ask for some.
   */
  void refuse(String remedy) {
    if (minPixels != 0 || simplifyPx != 0 || !keptClasses.isEmpty() || !squaredClasses.isEmpty()) {
      throw new BadInputException(
          "--min-pixels, --simplify, --keep and --square change only polygons; " + remedy);
    }
  }
}
