package dev.nadir.vector.drawn;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.PixelLocator;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.ArrayList;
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
  /** Whether a file's name ends as that of a GeoJSON or a GeoPackage does. */
  public static boolean isDrawing(Path file) {
    return InputFile.extension(file).matches("(geo)?json|gpkg");
  }

  /** Reads a file. Each layer of a GeoPackage is a drawing of its own. */
  public static List<Drawing> read(Path file) {
    return InputFile.extension(file).equals("gpkg")
        ? GeoPackageReader.read(file)
        : List.of(GeoJsonReader.read(file));
  }

  /** Its shapes, with the columns and rows of an image as their coordinates. */
  public List<Shape> placeOn(Raster image) {
    PixelLocator locator = locatorFor(image);
    List<Shape> placed = new ArrayList<>();
    for (Shape shape : shapes) {
      List<double[]> paths = shape.paths().stream().map(double[]::clone).toList();
      for (double[] path : paths) {
        for (int at = 0; at < path.length; at += 2) {
          System.arraycopy(locator.pixel(path[at], path[at + 1]), 0, path, at, 2);
        }
      }
      placed.add(new Shape(shape.feature(), shape.kind(), paths, shape.fields()));
    }
    return placed;
  }

  /**
   * A file that names no coordinate system is in degrees, as GeoJSON should be. If its numbers are
   * too large for that, it is taken to be in the image's system.
   */
  private PixelLocator locatorFor(Raster image) {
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
