package dev.nadir.vector;

import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.AreaGrid;
import dev.nadir.mask.RowWriter;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Writes a mask as a vector file, with one polygon for each region. It keeps the mask's rows as
 * runs of one class (see {@link RunLengthMask}), and traces the polygons in {@link #finish}.
 */
public final class PolygonWriter implements RowWriter {
  private final OutputFile file;
  private final PolygonOptions options;
  private final List<LandClass> classes;
  private final Optional<AreaGrid> areas;
  private final FeatureFile featureFile;
  private final RunLengthMask mask;

  /**
   * Refuses, before any row is written, an image whose georeference the format cannot express.
   *
   * @param reserve starts each file that the format has. The caller commits and closes them.
   */
  public PolygonWriter(
      Function<Path, OutputFile> reserve,
      PolygonOptions options,
      Raster image,
      List<LandClass> classes) {
    this.file = reserve.apply(options.file());
    this.options = options;
    this.classes = classes;
    this.areas = image.areaGrid();
    this.mask = new RunLengthMask(image.width(), image.height());
    this.featureFile =
        switch (InputFile.extension(options.file())) {
          case "gpkg" -> new GeoPackageFile(image.georeference());
          case "shp" ->
              new Shapefile(
                  image.georeference(),
                  extension -> reserve.apply(options.withExtension(extension)),
                  classes);
          case "kml" -> new KmlFile(image, classes);
          default -> new GeoJsonFile(image);
        };
  }

  @Override
  public void write(byte[] rows, int count) {
    mask.addRows(rows, count);
  }

  @Override
  public void finish() {
    Regions regions = new Regions(mask).withoutSpecks(options.minPixels());
    double[] areasM2 = areasOf(regions);
    Stream<Feature> features =
        Outline.traceAll(regions, options.simplifyPx(), featureFile.maxEdgePx())
            .map(outline -> toFeature(outline, regions, areasM2));
    featureFile.write(file, features.iterator());
  }

  private Feature toFeature(Outline outline, Regions regions, double[] areasM2) {
    int region = outline.region();
    // Simplifying changes a polygon's area, so the area of its pixels is scaled to match.
    Double areaM2 =
        areas.isEmpty()
            ? null
            : areasM2[region] * outline.polygon().getArea() / (double) regions.pixelCounts[region];
    return new Feature(outline.polygon(), classes.get(regions.classId(region)), areaM2);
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
