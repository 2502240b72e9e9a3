package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mosaic.MosaicRaster;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.report.MaskReport;
import dev.nadir.report.ReportRequest;
import dev.nadir.report.ReportSummary;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code nadir report}: from a finished mask to areas and files. */
@Command(
    name = "report",
    description = {
      "Turn a mask into areas by zone, a page to print, or a map for a phone.",
      "It takes any tool's mask, or a raster from 'nadir change'. No model runs."
    })
final class ReportCommand implements Runnable {
  private static final int MAX_PRINTED_ZONES = 20;

  @Parameters(index = "0", paramLabel = "MASK", description = "A raster of classes.")
  private Path mask;

  @Option(
      names = {"-o", "--output"},
      order = 1,
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "By its ending: .csv, .html, .kmz, .mbtiles, a picture (.png, .jpg), a mask (.tif), or"
              + " polygons (.geojson, .gpkg, .shp, .kml).")
  private List<Path> outputs = new ArrayList<>();

  @Option(
      names = "--image",
      order = 2,
      paramLabel = "FILE",
      description =
          "The image, or folder of tiles, to draw the classes over. For changes, give it twice if"
              + " the two have moved.")
  private List<Path> images = new ArrayList<>();

  @Option(
      names = "--zones",
      order = 3,
      paramLabel = "FILE",
      description =
          "Give each class's area in each of these polygons: .geojson, .gpkg, .shp or .kml.")
  private @Nullable Path zones;

  @Option(
      names = "--zone-field",
      order = 4,
      paramLabel = "NAME",
      description = "The field that names a zone. Default: name, or the first that holds text.")
  private @Nullable String zoneField;

  @Option(
      names = "--classes",
      order = 5,
      paramLabel = "FILE",
      description = "The classes' names and colours, as CSV. Default: the mask's own.")
  private @Nullable Path classFile;

  @Option(
      names = "--confidence",
      order = 6,
      paramLabel = "FILE",
      description = "The mask's confidence, from 'nadir segment', for the polygons' means.")
  private @Nullable Path confidence;

  @Option(
      names = "--title",
      order = 7,
      paramLabel = "TEXT",
      description = "What the report calls the map. Default: the mask's name.")
  private @Nullable String title;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private PolygonFlags polygonFlags;
  @Mixin private Console console;

  /** What {@code --json} prints. */
  record Document(@JsonUnwrapped ReportSummary report, List<String> outputs) {}

  @Override
  public void run() {
    if (outputs.stream().noneMatch(PolygonOptions::isPolygonFile)) {
      polygonFlags.refuse("add -o FILE.gpkg");
    }
    if (zones == null && zoneField != null) {
      throw new BadInputException("--zone-field needs --zones");
    }
    List<Raster> opened = new ArrayList<>();
    try (ProgressBar bar = console.progress("rows")) {
      for (Path image : images.isEmpty() ? comparedImages() : images) {
        opened.add(MosaicRaster.openFileOrFolder(image, ReadOptions.COLORS));
      }
      ReportRequest request =
          new ReportRequest(
              mask,
              title != null ? title : InputFile.stem(mask),
              outputs,
              polygonFlags::forFile,
              opened,
              /* imageNames= */ List.of(),
              zones,
              zoneField,
              classFile,
              confidence,
              force);
      ReportSummary summary = ReportSummary.of(MaskReport.run(request, bar), Console::wording);
      bar.close();
      console.result(
          new Document(summary, outputs.stream().map(Path::toString).toList()), lines(summary));
    } finally {
      opened.forEach(Raster::close);
    }
  }

  /** The two images that a raster of changes names, if they are still there and will be drawn. */
  private List<Path> comparedImages() {
    MaskRecord.Change change = MaskReport.recordOf(mask).change();
    if (change == null
        || outputs.stream()
            .noneMatch(output -> InputFile.extension(output).matches("html?|png|jpe?g"))) {
      return List.of();
    }
    List<Path> both =
        Stream.of(change.before(), change.after())
            .map(name -> mask.toAbsolutePath().resolveSibling(String.valueOf(name)).normalize())
            .toList();
    if (both.stream().allMatch(Files::exists)) {
      return both;
    }
    console.warn(
        "the two images are no longer at "
            + both.get(0)
            + " and "
            + both.get(1)
            + "; name them with --image BEFORE --image AFTER");
    return List.of();
  }

  private List<String> lines(ReportSummary summary) {
    List<String> lines = new ArrayList<>(summary.notes());
    lines.addAll(Summary.classLines(summary.classes()));
    for (ReportSummary.ZoneSummary zone :
        summary.zones().subList(0, Math.min(MAX_PRINTED_ZONES, summary.zones().size()))) {
      lines.add(
          zone.name()
              + ": "
              + (zone.mappedShare() == 0
                  ? "off the map"
                  : zone.classes().stream()
                      .filter(inZone -> inZone.pixels() > 0)
                      .map(
                          inZone ->
                              inZone.name()
                                  + (inZone.areaM2() == null
                                      ? Console.format(" %.1f%%", 100 * inZone.share())
                                      : Console.format(" %,.0f m2", inZone.areaM2())))
                      .collect(Collectors.joining(", "))));
    }
    if (summary.zones().size() > MAX_PRINTED_ZONES) {
      lines.add("and " + (summary.zones().size() - MAX_PRINTED_ZONES) + " more zones");
    }
    if (!outputs.isEmpty()) {
      lines.add("Wrote " + outputs.stream().map(Path::toString).collect(Collectors.joining(", ")));
    }
    return lines;
  }
}
