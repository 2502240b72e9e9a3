package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.raster.ImageFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A folder with {@code images/} and {@code labels/}, matched by file stem. */
public record Dataset(Path folder, List<Path> images, List<Path> labels) {
  /** Lists a dataset, and names the first image that has no label. */
  public static Dataset open(Path folder) {
    if (!Files.isDirectory(folder.resolve("images"))
        || !Files.isDirectory(folder.resolve("labels"))) {
      throw new BadInputException(
          folder,
          Files.isDirectory(folder)
              ? "a dataset needs the folders images/ and labels/"
              : "no such folder");
    }
    List<Path> images = ImageFolder.list(folder.resolve("images"));
    return new Dataset(folder, images, match(images, folder.resolve("labels"), "label"));
  }

  /** For each image, the one file in {@code folder} that has its stem. */
  static List<Path> match(List<Path> images, Path folder, String role) {
    Map<String, List<Path>> byStem =
        ImageFolder.list(folder).stream().collect(Collectors.groupingBy(InputFile::stem));
    List<Path> matches = new ArrayList<>();
    for (Path image : images) {
      List<Path> found = byStem.getOrDefault(InputFile.stem(image), List.of());
      if (found.size() != 1) {
        throw new BadInputException(
            image,
            (found.isEmpty() ? "has no " : "has more than one ")
                + role
                + " of the same name in "
                + folder);
      }
      matches.add(found.get(0));
    }
    return matches;
  }
}
