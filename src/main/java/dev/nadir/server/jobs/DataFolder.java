package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.message.Setting;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.gdal.GeoSidecars;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The folder whose images clients may map in place. No path and no symbolic link that a client
 * names leads out of it. Immutable.
 */
public final class DataFolder {
  static final int MAX_ENTRIES = 5000;
  private static final int MAX_CARD_DEPTH = 2;

  /**
   * The contents of one folder: its subfolders, then its images.
   *
   * @param leftOut how many more entries it has than a listing may hold
   */
  public record FolderListing(String path, int leftOut, List<FolderEntry> entries) {}

  /**
   * An image or a subfolder.
   *
   * @param bytes the image's size; null for a folder
   */
  public record FolderEntry(String name, boolean folder, @Nullable Long bytes) {}

  private final @Nullable Path root;

  /** With null, the server offers no files. */
  public DataFolder(@Nullable Path folder) {
    root = folder == null ? null : requireFolder(folder);
  }

  private static Path requireFolder(Path folder) {
    if (!Files.isDirectory(folder)) {
      throw new BadInputException(folder, "no such folder");
    }
    return realPath(folder).orElseThrow(() -> new BadInputException(folder, "cannot be read"));
  }

  /** Whether the server was given a data folder. */
  public boolean isConfigured() {
    return root != null;
  }

  /** The image at a path within the folder. Its sidecar files must be within the folder too. */
  Path imageFile(String relativePath) {
    return checkedFile(relativePath, GeoSidecars::findAll);
  }

  /**
   * The same for a file of polygons. A Shapefile's other parts have its name, with other endings.
   */
  public Path vectorFile(String relativePath) {
    return checkedFile(
        relativePath,
        file ->
            SystemFiles.find(
                file.resolveSibling(""),
                "(?i)" + Pattern.quote(InputFile.stem(file)) + "\\.(dbf|prj|cpg|shx)"));
  }

  private Path checkedFile(String relativePath, Function<Path, List<Path>> companions) {
    Path file = resolve(relativePath);
    if (!Files.isRegularFile(file)) {
      throw HttpProblem.unprocessable("'" + relativePath + "' is not a file");
    }
    if (!companions.apply(file).stream().allMatch(this::contains)) {
      throw HttpProblem.forbidden(
          "a file that belongs with '" + relativePath + "' leads out of the data folder");
    }
    return file;
  }

  /**
   * The path itself if it is an image's. For a folder, its images; if it has none, those of its
   * subfolders, as on a camera's card.
   */
  List<String> imagesAt(String relativePath) {
    return imagesAt(relativePath, MAX_CARD_DEPTH);
  }

  private List<String> imagesAt(String relativePath, int depth) {
    if (!Files.isDirectory(resolve(relativePath))) {
      return List.of(relativePath);
    }
    FolderListing listing = list(relativePath);
    if (listing.leftOut() > 0) {
      throw HttpProblem.tooLarge(
          "'"
              + relativePath
              + "' holds over "
              + MAX_ENTRIES
              + " images, which is the limit for one map");
    }
    boolean hasImages = listing.entries().stream().anyMatch(entry -> !entry.folder());
    return listing.entries().stream()
        .filter(entry -> !entry.folder() || (!hasImages && depth > 0))
        .flatMap(
            entry ->
                imagesAt(
                    Path.of(relativePath).resolve(entry.name()).normalize().toString(), depth - 1)
                    .stream())
        .toList();
  }

  /** A text, with this folder's files called by their paths within it. */
  public String hidePaths(String text) {
    return root == null
        ? text
        : text.replace(root + "/", "").replace(root.toString(), "the data folder");
  }

  /** Lists the folder at a path within this one. The empty path is the data folder itself. */
  public FolderListing list(String relativePath) {
    Comparator<Path> foldersFirstThenByName =
        Comparator.comparing((Path entry) -> !Files.isDirectory(entry))
            .thenComparing(Path::toString, String.CASE_INSENSITIVE_ORDER);
    try (Stream<Path> entries = Files.list(resolve(relativePath))) {
      List<Path> offered = entries.filter(this::isOffered).sorted(foldersFirstThenByName).toList();
      return new FolderListing(
          relativePath,
          Math.max(0, offered.size() - MAX_ENTRIES),
          offered.stream().limit(MAX_ENTRIES).map(DataFolder::toEntry).toList());
    } catch (IOException e) {
      throw HttpProblem.unprocessable(
          "'" + relativePath + "' cannot be listed: " + InputFile.reason(e));
    }
  }

  private boolean isOffered(Path entry) {
    return !String.valueOf(entry.getFileName()).startsWith(".")
        && contains(entry)
        && (Files.isDirectory(entry) || ImageFolder.isImage(entry));
  }

  private static FolderEntry toEntry(Path path) {
    boolean isFolder = Files.isDirectory(path);
    return new FolderEntry(
        String.valueOf(path.getFileName()), isFolder, isFolder ? null : path.toFile().length());
  }

  /**
   * A path that leads outside gets the same answer as one that is missing, so that a client cannot
   * find out which files exist elsewhere.
   */
  Path resolve(String relativePath) {
    if (root == null) {
      throw HttpProblem.notFound(
          "this server has no data folder; start it with ", Setting.DATA.to("DIR"));
    }
    if (relativePath.indexOf('\0') >= 0
        || !root.resolve(relativePath).normalize().startsWith(root)
        || !contains(root.resolve(relativePath))) {
      throw HttpProblem.notFound("the data folder has no '" + relativePath + "'");
    }
    return root.resolve(relativePath);
  }

  /** Whether a file exists, and is within the folder once its links are followed. */
  private boolean contains(Path path) {
    return realPath(path).filter(real -> root != null && real.startsWith(root)).isPresent();
  }

  private static Optional<Path> realPath(Path path) {
    try {
      return Optional.of(path.toRealPath());
    } catch (IOException missing) {
      return Optional.empty();
    }
  }
}
