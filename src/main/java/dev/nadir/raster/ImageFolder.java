package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.raster.tiles.TileDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Lists the image files in a folder. */
public final class ImageFolder {
  private static final Set<String> EXTENSIONS = Set.of("tif", "tiff", "png", "jpg", "jpeg");

  private ImageFolder() {}

  /**
   * The image files, sorted by name, without hidden files and sidecars.
   *
   * @throws BadInputException if the folder is missing or holds no image
   */
  public static List<Path> list(Path folder) {
    if (!Files.isDirectory(folder)) {
      throw new BadInputException(folder, "no such folder");
    }
    try (Stream<Path> entries = Files.list(folder)) {
      List<Path> images =
          entries.filter(file -> isImage(file) && !Files.isDirectory(file)).sorted().toList();
      if (images.isEmpty()) {
        throw new BadInputException(folder, "holds no GeoTIFF, PNG or JPEG file");
      }
      return images;
    } catch (IOException e) {
      throw InputFile.unreadable(folder, e);
    }
  }

  /**
   * Whether a file's name is that of an image, and is not hidden. A GeoPackage may hold only
   * shapes.
   */
  public static boolean isImage(Path file) {
    String extension = InputFile.extension(file);
    boolean holdsTiles = extension.matches("gpkg|mbtiles") && TileDatabase.holdsPicture(file);
    return (EXTENSIONS.contains(extension)
            || holdsTiles
            || GdalConverter.EXTENSIONS.contains(extension))
        && !String.valueOf(file.getFileName()).startsWith(".");
  }
}
