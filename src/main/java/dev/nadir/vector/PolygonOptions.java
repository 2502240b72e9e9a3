package dev.nadir.vector;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where to write a mask's polygons, and how to clean them up.
 *
 * @param file a GeoJSON, GeoPackage, Shapefile or KML file, by its extension
 * @param minPixels regions with fewer pixels are merged into their largest neighbour
 * @param simplifyPx about how far an outline may move; 0 follows every pixel's edge
 * @param keptClasses the names or ids of the classes to write; empty for all
 * @param squaredClasses those whose outlines get right angles, as buildings have
 */
public record PolygonOptions(
    Path file,
    long minPixels,
    double simplifyPx,
    List<String> keptClasses,
    List<String> squaredClasses) {
  /** Every class, and none squared. */
  public PolygonOptions(Path file, long minPixels, double simplifyPx) {
    this(file, minPixels, simplifyPx, List.of(), List.of());
  }

  /** Whether a file's name ends as that of a format for polygons does. */
  public static boolean isPolygonFile(Path file) {
    return InputFile.extension(file).matches("geojson|json|gpkg|shp|kml");
  }

  /** Unless classes were chosen, the same options for all but one, such as "no change". */
  public PolygonOptions keepingAllBut(List<LandClass> classes, int leftOutId) {
    List<String> others =
        classes.stream()
            .filter(landClass -> landClass.id() != leftOutId)
            .map(LandClass::name)
            .toList();
    return keptClasses.isEmpty()
        ? new PolygonOptions(file, minPixels, simplifyPx, others, squaredClasses)
        : this;
  }

  /** The same options, for another file. */
  public PolygonOptions withFile(Path other) {
    return new PolygonOptions(other, minPixels, simplifyPx, keptClasses, squaredClasses);
  }

  /** Refuses an unknown extension and negative values. */
  public PolygonOptions {
    if (!isPolygonFile(file)) {
      throw new BadInputException(
          file, "the polygons' name must end in .geojson, .gpkg, .shp or .kml");
    }
    requireValid(minPixels, simplifyPx);
  }

  static void requireValid(long minPixels, double simplifyPx) {
    if (minPixels < 0 || !(simplifyPx >= 0 && Double.isFinite(simplifyPx))) {
      throw new BadInputException(
          Message.of(Setting.MIN_PIXELS, " and ", Setting.SIMPLIFY, " must be 0 or more"));
    }
  }

  /**
   * The files that may lie beside a Shapefile as parts of it. The last three are a GIS's indexes.
   */
  public List<Path> companions() {
    return InputFile.extension(file).equals("shp")
        ? Stream.of("shx", "dbf", "prj", "cpg", "qix", "sbn", "sbx")
            .map(this::withExtension)
            .toList()
        : List.of();
  }

  Path withExtension(String extension) {
    return file.resolveSibling(InputFile.stem(file) + "." + extension);
  }
}
