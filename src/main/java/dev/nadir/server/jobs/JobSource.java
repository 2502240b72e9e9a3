package dev.nadir.server.jobs;

import dev.nadir.raster.ImageFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where an image comes from. What was uploaded lies in a folder that the job owns.
 *
 * @param name as the user gave it
 * @param paths its files in the data folder; empty if they were uploaded
 * @param join null for one file
 * @param request says how it is read
 */
public record JobSource(String name, List<String> paths, @Nullable Join join, MapRequest request) {
  /** The name of an image that came as a request's body. */
  static final String UPLOAD_FILE = "upload";

  /** The folder of files that came as a set. */
  static final String UPLOAD_FOLDER = "uploads";

  /** Its image files. */
  List<Path> files(Path folder, DataFolder data) {
    if (!paths.isEmpty()) {
      return paths.stream().map(data::imageFile).toList();
    }
    Path set = folder.resolve(UPLOAD_FOLDER);
    return Files.isDirectory(set) ? ImageFolder.list(set) : List.of(folder.resolve(UPLOAD_FILE));
  }

  /** The deepest folder that holds all of some files. */
  static Path commonFolder(List<Path> files) {
    Path folder = files.get(0).resolveSibling("");
    for (Path file : files) {
      while (!file.startsWith(folder)) {
        folder = Objects.requireNonNull(folder.getParent());
      }
    }
    return folder;
  }
}
