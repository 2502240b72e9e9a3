package dev.nadir.cli;

import dev.nadir.model.Model;
import dev.nadir.raster.Raster;
import dev.nadir.tiling.Outputs;
import dev.nadir.tiling.Report;
import dev.nadir.tiling.Segmenter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "segment", description = "Map an image: write its class mask.")
final class SegmentCommand implements Callable<Integer> {
  @Parameters(paramLabel = "IN", description = "A GeoTIFF, PNG or JPEG.")
  private Path input;

  @Option(
      names = {"-o", "--output"},
      order = 1,
      required = true,
      paramLabel = "OUT",
      description = "The mask: .tif for a Cloud Optimized GeoTIFF, or .png.")
  private Path output;

  @Option(
      names = "--preview",
      order = 2,
      paramLabel = "FILE",
      description = "Also draw the classes over the image, with a legend: .png or .jpg.")
  private @Nullable Path preview;

  @Option(
      names = "--confidence",
      order = 3,
      paramLabel = "FILE",
      description = "Also write the winning class's probability: .tif.")
  private @Nullable Path confidence;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private EngineFlags engine;
  @Mixin private TilingFlags tiling;
  @Mixin private ReadingFlags reading;
  @Mixin private Console console;

  @Override
  public Integer call() {
    Outputs outputs = new Outputs(output, preview, confidence, force);
    try (Raster image = Raster.open(input, reading.reading())) {
      outputs.check(input);
      Model model = engine.model(console);
      Report report;
      try (Segmenter segmenter = Segmenter.open(model, engine.options(console), tiling.options());
          ProgressBar bar = console.progress("tiles")) {
        report = segmenter.segment(image, outputs, bar);
      }
      Summary summary = new Summary(model, report, image, outputs);
      console.result(summary.json(), summary.lines());
    }
    return 0;
  }
}
