package dev.nadir.vector.drawn;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.PixelLocator;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;

/**
 * The shapes of one file, or of one of its layers, in the file's own coordinates.
 *
 * @param crsText the coordinate system that the file names, as an EPSG code or as well-known text;
 *     empty if it names none
 */
public record Drawing(Path file, String crsText, List<Shape> shapes) {
  /** The limit on the size of a file that is read whole. */
  public static final int MAX_BYTES = 256 << 20;

  /**
   * What a GeoJSON names as its system if its coordinates are already an image's columns and rows.
   */
  public static final String PIXELS = "nadir:pixels";

  /** Whether a file's name ends as that of a GeoJSON, a GeoPackage, a Shapefile or a KML does. */
  public static boolean isDrawing(Path file) {
    return InputFile.extension(file).matches("(geo)?json|gpkg|shp|km[lz]");
  }

  /** Reads a file. Each layer of a GeoPackage is a drawing of its own. */
  public static List<Drawing> read(Path file) {
    return switch (InputFile.extension(file)) {
      case "gpkg" -> GeoPackageReader.read(file);
      case "shp" -> List.of(ShapefileReader.read(file));
      case "kml", "kmz" -> List.of(KmlReader.read(file));
      default -> List.of(GeoJsonReader.read(file));
    };
  }

  /** Its shapes, with the columns and rows of an image as their coordinates. */
  public List<Shape> placeOn(Raster image) {
    PixelLocator locator = locatorFor(image);
    return shapes.stream().map(shape -> shape.locatedBy(locator)).toList();
  }

  /**
   * A file that names no coordinate system is in degrees, as GeoJSON should be. If its numbers are
   * too large for that, it is taken to be in the image's system.
   */
  private PixelLocator locatorFor(Raster image) {
    if (crsText.equals(PIXELS)) {
      return PixelLocator.inImageSystem(new Affine(0, 1, 0, 0, 0, 1));
    }
    Optional<Affine> geotransform = image.georeference().storedOrFittedGeotransform();
    if (geotransform.isEmpty()) {
      // A GIS shows an image with no georeference below the x axis, so y may be negative.
      return PixelLocator.inImageSystem(
          new Affine(0, 1, 0, 0, 0, coordinates(1).sum() < 0 ? -1 : 1));
    }
    boolean mayBeDegrees =
        coordinates(0).allMatch(x -> Math.abs(x) <= 360)
            && coordinates(1).allMatch(y -> Math.abs(y) <= 90);
    Optional<Crs> imageCrs = image.georeference().crs();
    if (imageCrs.isEmpty() || (crsText.isEmpty() && !mayBeDegrees)) {
      return PixelLocator.inImageSystem(geotransform.get());
    }
    return Crs.parse(crsText.isEmpty() ? "EPSG:4326" : crsText)
        .flatMap(
            from ->
                PixelLocator.between(
                    from, imageCrs.get(), geotransform.get(), image.width(), image.height()))
        .orElseThrow(
            () ->
                new BadInputException(
                    file,
                    "its coordinates cannot be brought to those of "
                        + image.path()
                        + "; save it in the image's coordinate system"));
  }

  private DoubleStream coordinates(int axis) {
    return shapes.stream().flatMapToDouble(shape -> shape.coordinates(axis));
  }
}
