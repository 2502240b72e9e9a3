package dev.nadir.vector;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.AreaGrid;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Polygon;

/**
 * Writes a mask as a vector file, with one polygon for each region. It keeps the mask's rows as
 * runs of one class (see {@link RunLengthMask}), and traces the polygons in {@link #finish}.
 */
public final class PolygonWriter implements RowWriter {
  private final OutputFile file;
  private final PolygonOptions options;
  private final Map<Integer, LandClass> classesById;
  private final Set<Integer> keptIds;
  private final Set<Integer> squaredIds;
  private final Squarer squarer;
  private final RunConfidences confidences;
  private final Optional<AreaGrid> areas;
  private final FeatureFile featureFile;
  private final RunLengthMask mask;

  /**
   * Refuses, before any row is written, an image whose georeference the format cannot express.
   *
   * @param reserve starts each file that the format has. The caller commits and closes them.
   * @param hasConfidence whether {@link #addConfidence} will be called
   */
  public PolygonWriter(
      Function<Path, OutputFile> reserve,
      PolygonOptions options,
      Raster image,
      List<LandClass> classes,
      boolean hasConfidence) {
    this.file = reserve.apply(options.file());
    this.options = options;
    this.classesById =
        classes.stream().collect(Collectors.toMap(LandClass::id, Function.identity()));
    this.keptIds =
        options.keptClasses().isEmpty()
            ? classesById.keySet()
            : idsOf(options.keptClasses(), classes, Setting.KEEP);
    this.squaredIds = idsOf(options.squaredClasses(), classes, Setting.SQUARE);
    this.squarer =
        new Squarer(
            image
                .groundGrid()
                .map(ground -> ground.pixelSizeAt(image.width() / 2.0, image.height() / 2.0)));
    this.areas = image.areaGrid();
    this.mask = new RunLengthMask(image.width(), image.height());
    this.confidences = new RunConfidences(mask);
    this.featureFile =
        switch (InputFile.extension(options.file())) {
          case "gpkg" -> new GeoPackageFile(image.georeference(), hasConfidence);
          case "shp" ->
              new Shapefile(
                  image.georeference(),
                  extension -> reserve.apply(options.withExtension(extension)),
                  classes,
                  hasConfidence);
          case "kml" -> new KmlFile(image, classes, hasConfidence);
          default -> new GeoJsonFile(image);
        };
  }

  private static Set<Integer> idsOf(List<String> names, List<LandClass> classes, Setting option) {
    ClassList list = new ClassList(classes, List.of());
    return names.stream()
        .map(String::strip)
        .map(
            name ->
                list.idOf(name).stream()
                    .boxed()
                    .findFirst()
                    .or(
                        () ->
                            classes.stream()
                                .map(LandClass::id)
                                .filter(id -> name.equals(id.toString()))
                                .findFirst())
                    .orElseThrow(
                        () ->
                            new BadInputException(
                                Message.of(
                                    option.to(name),
                                    " names no class; the classes are "
                                        + String.join(", ", list.names())))))
        .collect(Collectors.toSet());
  }

  /** Takes the {@link ConfidenceBand} levels of the next rows, whose classes it already has. */
  public void addConfidence(byte[] rows, int count) {
    confidences.addRows(rows, count);
  }

  @Override
  public void write(byte[] rows, int count) {
    mask.addRows(rows, count);
  }

  @Override
  public void finish() {
    Regions regions = new Regions(mask).withoutSpecks(options.minPixels());
    double[] areasM2 = areasOf(regions);
    double[] meanConfidences = confidences.meansOf(regions);
    Stream<Feature> features =
        Outline.traceAll(regions, options.simplifyPx(), featureFile.maxEdgePx())
            .filter(outline -> keptIds.contains(regions.classId(outline.region())))
            .map(outline -> toFeature(outline, regions, areasM2, meanConfidences));
    featureFile.write(file, features.iterator());
  }

  private Feature toFeature(
      Outline outline, Regions regions, double[] areasM2, double[] meanConfidences) {
    int region = outline.region();
    Polygon polygon =
        squaredIds.contains(regions.classId(region))
            ? squarer.square(outline.polygon())
            : outline.polygon();
    // Simplifying changes a polygon's area, so the area of its pixels is scaled to match.
    Double areaM2 =
        areas.isEmpty()
            ? null
            : areasM2[region] * polygon.getArea() / (double) regions.pixelCounts[region];
    return new Feature(
        polygon,
        requireNonNull(classesById.get(regions.classId(region))),
        areaM2,
        Double.isNaN(meanConfidences[region])
            ? null
            : Math.rint(1e3 * meanConfidences[region]) / 1e3);
  }

  /** The ground area of each region's pixels, in square metres; zeros without a georeference. */
  private double[] areasOf(Regions regions) {
    double[] sums = new double[regions.count];
    RunLengthMask runs = regions.mask;
    for (int y = 0; areas.isPresent() && y < runs.height; y++) {
      for (int run = runs.firstRun[y]; run < runs.firstRun[y + 1]; run++) {
        sums[regions.regionOfRun[run]] += areas.get().runAreaM2(y, runs.starts[run], runs.end(run));
      }
    }
    return sums;
  }
}
