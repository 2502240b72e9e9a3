package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.change.ChangeDetector;
import dev.nadir.change.ChangeOptions;
import dev.nadir.change.ChangeResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.model.Model;
import dev.nadir.mosaic.MosaicRaster;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.Outputs;
import dev.nadir.raster.Raster;
import dev.nadir.summary.EngineSummary;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code nadir change}: what changed between two images. */
@Command(
    name = "change",
    description = {
      "Find what changed between two images of the same ground.",
      "They may differ in extent, pixel size, coordinate system and light."
    })
final class ChangeCommand implements Runnable {
  @Parameters(
      index = "0",
      paramLabel = "BEFORE",
      description = "The earlier image, or a folder of its tiles.")
  private Path before;

  @Parameters(index = "1", paramLabel = "AFTER", description = "The later one.")
  private Path after;

  @Option(
      names = {"-o", "--output"},
      order = 1,
      required = true,
      paramLabel = "FILE",
      description = "The raster of changes, for 'nadir report' or a GIS: .tif.")
  private Path output;

  @Option(
      names = "--preview",
      order = 2,
      paramLabel = "FILE",
      description = "Also draw the changes over the later image: .png or .jpg.")
  private @Nullable Path preview;

  @Option(
      names = "--polygons",
      order = 3,
      paramLabel = "FILE",
      description = "Also write the changes as polygons: .geojson, .gpkg, .shp or .kml.")
  private @Nullable Path polygons;

  @Option(
      names = "--min-area",
      order = 4,
      paramLabel = "M2",
      description = "Smaller patches do not count. Default: 10.")
  private double minAreaM2 = ChangeOptions.DEFAULTS.minAreaM2();

  @Option(
      names = "--min-confidence",
      order = 5,
      paramLabel = "P",
      description = "How much of the model's probability must have moved. Default: 0.5.")
  private double minConfidence = ChangeOptions.DEFAULTS.minConfidence();

  @Option(
      names = "--area",
      order = 6,
      paramLabel = "FILE",
      description = "Compare only inside these polygons.")
  private @Nullable Path area;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private PolygonFlags polygonFlags;
  @Mixin private SegmentFlags mapping;
  @Mixin private Console console;

  /** What {@code --json} prints. */
  record Document(
      @JsonUnwrapped EngineSummary engine,
      @JsonUnwrapped ChangeResult.Totals totals,
      double seconds,
      String output) {}

  @Override
  public void run() {
    console.forbid("change, which takes the pixel sizes from the georeferences", "--image-gsd");
    if (polygons == null) {
      polygonFlags.refuse("add --polygons FILE");
    }
    ChangeOptions changeOptions = new ChangeOptions(minAreaM2, minConfidence);
    Outputs outputs =
        Outputs.of(
            output,
            preview,
            /* confidence= */ null,
            polygons == null ? null : polygonFlags.forFile(polygons),
            force);
    outputs.check(before);
    Model model = mapping.model(console);
    SegmentOptions options = mapping.options(console).toBuilder().area(area).build();
    ChangeResult result;
    try (Raster earlier = MosaicRaster.openFileOrFolder(before, options.readOptionsFor(model));
        Raster later = MosaicRaster.openFileOrFolder(after, options.readOptionsFor(model));
        SegmentationCore core = SegmentationCore.open(model, options);
        ProgressBar bar = console.progress("tiles")) {
      result =
          new ChangeDetector(core, options, changeOptions).compare(earlier, later, outputs, bar);
    }
    ChangeResult.Totals totals = result.totals();
    List<String> lines = Summary.engineLines(model, result.mapping());
    lines.add(
        Console.format(
            "%,.0f m2 changed, which is %.2f%% of the %,.0f m2 that both show",
            totals.changedM2(),
            100 * totals.changedM2() / Math.max(1, totals.comparedM2()),
            totals.comparedM2()));
    totals
        .transitions()
        .forEach(
            transition ->
                lines.add(
                    Console.format(
                        "  %,12.1f m2  %s to %s",
                        transition.areaM2(), transition.from(), transition.to())));
    lines.add(
        "Wrote " + outputs.paths().stream().map(Path::toString).collect(Collectors.joining(", ")));
    console.result(
        new Document(
            Summary.engine(model, result.mapping()), totals, result.seconds(), output.toString()),
        lines);
  }
}
