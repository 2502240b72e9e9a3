package dev.nadir.raster.gdal;

import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.SiblingFiles;
import dev.nadir.geo.Georeference;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds, reads and writes sidecars: the files beside an image that give its georeference or its
 * no-data values. They are GDAL's {@code .aux.xml}, a world file, and a {@code .prj} with a
 * coordinate system.
 */
public final class GeoSidecars {
  private GeoSidecars() {}

  /**
   * All sidecars that an image has, including its no-data mask ({@code .msk}) and overviews ({@code
   * .ovr}).
   */
  public static List<Path> findAll(Path image) {
    return Stream.of(
            SiblingFiles.findWithSuffix(image, AuxXml.ENDING),
            WorldFile.find(image),
            findPrj(image),
            SiblingFiles.findWithSuffix(image, ".msk"),
            SiblingFiles.findWithSuffix(image, ".ovr"))
        .flatMap(Optional::stream)
        .toList();
  }

  /**
   * An image's georeference, with GDAL's order of precedence: the {@code .aux.xml}, then the one
   * {@code embedded} in the image, then the world file and the {@code .prj}.
   */
  public static Georeference readGeoreference(Path image, Georeference embedded) {
    Georeference result = embedded;
    if (!embedded.isGeoreferenced()) {
      result =
          WorldFile.find(image)
              .map(WorldFile::read)
              .map(embedded::withGeotransform)
              .orElse(embedded);
    }
    Optional<Path> aux = SiblingFiles.findWithSuffix(image, AuxXml.ENDING);
    if (aux.isPresent()) {
      result = AuxXml.readGeoreference(aux.get(), result);
    }
    Optional<Path> prj =
        result.isGeoreferenced() && result.crs().isEmpty() ? findPrj(image) : Optional.empty();
    return prj.isEmpty()
        ? result
        : result.withCrs(SidecarValues.crs(prj.get(), InputFile.text(prj.get())));
  }

  private static Optional<Path> findPrj(Path image) {
    return SiblingFiles.find(image, InputFile.stem(image), ".prj")
        .or(() -> SiblingFiles.findWithSuffix(image, ".prj"));
  }

  /**
   * The no-data values in an image's {@code .aux.xml}, as text. They take precedence over those in
   * the image itself.
   */
  public static List<String> readNoData(Path image) {
    return SiblingFiles.findWithSuffix(image, AuxXml.ENDING)
        .map(AuxXml::readNoData)
        .orElse(List.of());
  }

  /** The descriptions in an image's {@code .aux.xml}, by band, counted from 0. */
  public static Map<Integer, String> readBandNames(Path image) {
    return SiblingFiles.findWithSuffix(image, AuxXml.ENDING)
        .map(AuxXml::readBandNames)
        .orElse(Map.of());
  }

  /** The names that a mask's {@code .aux.xml} gives its values. */
  public static Map<Integer, String> readClassNames(Path mask) {
    return SiblingFiles.findWithSuffix(mask, AuxXml.ENDING)
        .map(AuxXml::readClassNames)
        .orElse(Map.of());
  }

  /** The paths that a mask's sidecars would have, whether or not it needs them. */
  public static List<Path> possiblePathsFor(Path mask) {
    return isPng(mask) ? List.of(auxPath(mask), pngWorldFilePath(mask)) : List.of(auxPath(mask));
  }

  /**
   * The path and the text of each sidecar that a mask needs. Only a georeferenced PNG needs any.
   */
  public static Map<Path, String> contentsForMask(
      Path mask, Georeference georeference, List<LandClass> classes) {
    Map<Path, String> files = new LinkedHashMap<>();
    if (isPng(mask) && georeference.isGeoreferenced()) {
      files.put(auxPath(mask), AuxXml.toText(georeference, classes));
      georeference
          .geotransform()
          .ifPresent(
              geotransform -> files.put(pngWorldFilePath(mask), WorldFile.toText(geotransform)));
    }
    return files;
  }

  /**
   * The sidecar from which GDAL takes a GeoTIFF's class names. A GIS also keeps its statistics
   * there, and the mask is whole without it.
   */
  public static Optional<Path> legendPathFor(Path mask) {
    return isPng(mask) ? Optional.empty() : Optional.of(auxPath(mask));
  }

  /** The text of the file at {@link #legendPathFor}. */
  public static String legendText(List<LandClass> classes) {
    return AuxXml.toText(classes);
  }

  private static boolean isPng(Path mask) {
    return InputFile.extension(mask).equals("png");
  }

  private static Path auxPath(Path mask) {
    return mask.resolveSibling(mask.getFileName() + AuxXml.ENDING);
  }

  private static Path pngWorldFilePath(Path mask) {
    return mask.resolveSibling(InputFile.stem(mask) + ".pgw");
  }
}
