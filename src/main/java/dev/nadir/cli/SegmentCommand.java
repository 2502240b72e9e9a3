package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.OutputFile;
import dev.nadir.folder.FolderJob;
import dev.nadir.folder.FolderTotals;
import dev.nadir.model.Model;
import dev.nadir.mosaic.MosaicRaster;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "segment", description = "Map an image, or a folder of images: write class masks.")
final class SegmentCommand implements Callable<Integer> {
  @Parameters(paramLabel = "IN", description = "A GeoTIFF, PNG or JPEG, or a folder of them.")
  private Path input;

  @Option(
      names = {"-o", "--output"},
      order = 1,
      required = true,
      paramLabel = "OUT",
      description =
          "The mask: .tif for a Cloud Optimized GeoTIFF, or .png. For a folder, a folder.")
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

  @Option(
      names = "--polygons",
      order = 4,
      paramLabel = "FILE",
      description = "Also write the regions as polygons: .geojson, .gpkg, .shp or .kml.")
  private @Nullable Path polygons;

  @Option(
      names = "--area",
      order = 5,
      paramLabel = "FILE",
      description = "Map only inside these polygons: .geojson, .gpkg, .shp or .kml.")
  private @Nullable Path area;

  @Option(
      names = "--format",
      order = 7,
      paramLabel = "tif|png",
      description = "For a folder: the masks' format. Default: tif.")
  private String format = "tif";

  @Option(
      names = "--mosaic",
      order = 7,
      description = "Map a folder of georeferenced tiles as one image, into one mask.")
  private boolean mosaic;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private PolygonFlags polygonFlags;
  @Mixin private SegmentFlags mapping;
  @Mixin private Console console;

  @Override
  public Integer call() {
    if (polygons == null) {
      polygonFlags.refuse("add --polygons FILE");
    }
    return Files.isDirectory(input) && !mosaic ? segmentFolder() : segmentImage();
  }

  private Outputs outputs(Path mask) {
    return Outputs.of(
        mask, preview, confidence, polygons == null ? null : polygonFlags.forFile(polygons), force);
  }

  private int segmentImage() {
    Outputs outputs = outputs(output);
    Model model = mapping.model(console);
    SegmentOptions options = mapping.options(console).toBuilder().area(area).build();
    try (Raster image = openImage(options.readOptionsFor(model), outputs)) {
      outputs.check(input);
      if (area != null) {
        outputs.paths().forEach(file -> OutputFile.requireDistinct(file, area, "area"));
      }
      ImageResult result;
      try (SegmentationCore segmenter = SegmentationCore.open(model, options);
          ProgressBar bar = console.progress("tiles")) {
        result = segmenter.segment(image, outputs, bar);
      }
      Summary summary = new Summary(model, result, image, outputs);
      console.result(summary.json(), summary.lines());
    }
    return 0;
  }

  private Raster openImage(ReadOptions reading, Outputs outputs) {
    if (!Files.isDirectory(input)) {
      return Raster.open(input, reading);
    }
    // A mask among the tiles would be taken for one of them by the next run.
    for (Path file : outputs.paths()) {
      if (ImageFolder.isImage(file)
          && file.toAbsolutePath()
              .normalize()
              .resolveSibling("")
              .equals(input.toAbsolutePath().normalize())) {
        throw new BadInputException(file, "is in the folder of the tiles; write it elsewhere");
      }
    }
    return MosaicRaster.ofFolder(input, reading);
  }

  private int segmentFolder() {
    if (ImageFolder.isImage(output)) {
      console.warn(
          output
              + " becomes a folder, with a mask for each image; for one mask of them all, add"
              + " --mosaic");
    }
    Model model = mapping.model(console);
    SegmentOptions options = mapping.options(console).toBuilder().area(area).build();
    FolderJob job = new FolderJob(input, output, outputs(Path.of("mask." + format)));
    FolderSummary summary;
    try (SegmentationCore segmenter = SegmentationCore.open(model, options);
        ProgressBar bar = console.progress("images")) {
      FolderTotals totals =
          job.run(
              segmenter,
              bar,
              outcome -> {
                if (outcome instanceof FolderJob.Failed failed) {
                  bar.close();
                  console.note("nadir: " + Console.wording(failed.error()));
                }
              });
      summary =
          new FolderSummary(
              model, segmenter.engineInfo(), segmenter.classes().classes(), totals, output);
    }
    console.result(summary.json(), summary.lines());
    return summary.totals().failures().isEmpty() ? 0 : Main.BAD_INPUT;
  }
}
