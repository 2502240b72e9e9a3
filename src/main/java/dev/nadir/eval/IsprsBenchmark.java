package dev.nadir.eval;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.labels.Dataset;
import dev.nadir.labels.LabelReader;
import dev.nadir.nets.Networks.Paper;
import dev.nadir.pixels.ReadOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The Potsdam or Vaihingen benchmark of the ISPRS (the International Society for Photogrammetry and
 * Remote Sensing), in its official folders, with the split, bands and labels that one paper uses.
 * Immutable.
 */
public final class IsprsBenchmark {
  /** The benchmark's classes. */
  public static final ClassList CLASSES = classes();

  private static final int CLUTTER = 5;
  private static final int MAX_DEPTH = 5;
  private static final Pattern POTSDAM =
      Pattern.compile(
          "(?i)top_potsdam_0?(\\d+)_0?(\\d+)_(RGB|IRRG|RGBIR|label|label_noBoundary)\\.tif");
  private static final Pattern VAIHINGEN =
      Pattern.compile("(?i)top_mosaic_09cm_area(\\d+)(_noBoundary)?\\.tif");
  private static final String LABEL = "label";
  private static final String ERODED = "label_noboundary";

  private final Path folder;
  private final IsprsSite site;
  private final Paper paper;
  private final ReadOptions readOptions;

  /**
   * The files by kind ("rgb", "irrg", "rgbir", {@link #LABEL} or {@link #ERODED}), and then by
   * tile, which is the benchmark's word for one of its images, and not a model's tile. IR is near
   * infrared.
   */
  private final Map<String, Map<String, Path>> files;

  private IsprsBenchmark(
      Path folder,
      IsprsSite site,
      Paper paper,
      ReadOptions readOptions,
      Map<String, Map<String, Path>> files) {
    this.folder = folder;
    this.site = site;
    this.paper = paper;
    this.readOptions = readOptions;
    this.files = files;
  }

  private static ClassList classes() {
    List<String> names =
        List.of("impervious surfaces", "building", "low vegetation", "tree", "car", "clutter");
    List<Integer> colors = LabelReader.ISPRS_COLORS;
    return new ClassList(
        IntStream.range(0, names.size())
            .mapToObj(id -> new LandClass(id, names.get(id), colors.get(id)))
            .toList(),
        colors);
  }

  /**
   * The benchmark under {@code folder}. Empty if the folder is an ordinary dataset, or has none of
   * its files.
   */
  public static Optional<IsprsBenchmark> find(Path folder, Paper paper, ReadOptions readOptions) {
    if (!Files.isDirectory(folder) || Files.isDirectory(folder.resolve("images"))) {
      return Optional.empty();
    }
    Map<IsprsSite, Map<String, Map<String, Path>>> found = new EnumMap<>(IsprsSite.class);
    try (Stream<Path> all = Files.walk(folder, MAX_DEPTH, FileVisitOption.FOLLOW_LINKS)) {
      all.sorted().forEach(file -> indexFile(file, found));
    } catch (IOException e) {
      throw InputFile.unreadable(folder, e);
    } catch (UncheckedIOException e) {
      throw InputFile.unreadable(folder, requireNonNull(e.getCause()));
    }
    if (found.size() > 1) {
      throw new BadInputException(
          folder, "holds both Potsdam and Vaihingen; name the folder of one");
    }
    return found.entrySet().stream()
        .findFirst()
        .map(
            site -> new IsprsBenchmark(folder, site.getKey(), paper, readOptions, site.getValue()));
  }

  /**
   * Adds a file to {@code found} under its site, kind and tile, if it is named as the benchmark's
   * files are.
   */
  private static void indexFile(Path file, Map<IsprsSite, Map<String, Map<String, Path>>> found) {
    Matcher potsdam = POTSDAM.matcher(String.valueOf(file.getFileName()));
    Matcher vaihingen = VAIHINGEN.matcher(String.valueOf(file.getFileName()));
    BiFunction<IsprsSite, String, Map<String, Path>> filesByTile =
        (site, kind) ->
            found
                .computeIfAbsent(site, key -> new HashMap<>())
                .computeIfAbsent(kind, key -> new HashMap<>());
    if (potsdam.matches()) {
      filesByTile
          .apply(IsprsSite.POTSDAM, potsdam.group(3).toLowerCase(Locale.ROOT))
          .putIfAbsent(potsdam.group(1) + "_" + potsdam.group(2), file);
    } else if (vaihingen.matches()) {
      // An image and its label have the same name; only the folder tells them apart.
      boolean isImage = requireNonNull(file.toAbsolutePath().getParent()).endsWith("top");
      String kind = isImage ? "irrg" : LABEL;
      filesByTile
          .apply(IsprsSite.VAIHINGEN, vaihingen.group(2) != null ? ERODED : kind)
          .putIfAbsent(vaihingen.group(1), file);
    }
  }

  /** The tiles to learn from, with full labels. */
  public Dataset training() {
    return dataset(site.training(paper), LABEL);
  }

  /** The tiles that the paper validates on, if any. */
  public Optional<Dataset> validation() {
    return Optional.of(site.validation(paper))
        .filter(tiles -> !tiles.isEmpty())
        .map(tiles -> dataset(tiles, LABEL));
  }

  /** The tiles that the paper reports on, with its kind of labels. */
  public Dataset test() {
    return dataset(site.test(paper), usesErodedLabels() ? ERODED : LABEL);
  }

  /**
   * Whether the paper scores on eroded labels, in which the borders between classes are unlabelled.
   */
  public boolean usesErodedLabels() {
    return paper == Paper.SDRNET || paper == Paper.TANET;
  }

  /** The classes that the paper's means leave out. */
  public Set<Integer> classesLeftOutOfMeans() {
    return paper == Paper.ACAM_DAFFM ? Set.of() : Set.of(CLUTTER);
  }

  /** The site, the paper and the bands, in words. */
  public String describe() {
    return "ISPRS "
        + site
        + ", "
        + bands().toUpperCase(Locale.ROOT)
        + ", the test tiles for "
        + paper
        + " ("
        + String.join(" ", site.test(paper))
        + ")";
  }

  /** The score that the paper reports for a network at this site, such as "mIoU 77.84". */
  public Optional<String> publishedScore(String network) {
    return site.publishedScore(network);
  }

  private String bands() {
    return site == IsprsSite.VAIHINGEN || paper == Paper.DSANET || paper == Paper.SPANET
        ? "irrg"
        : "rgb";
  }

  private Dataset dataset(List<String> tiles, String labelKind) {
    boolean fourBands = !files.containsKey(bands()) && files.containsKey("rgbir");
    ReadOptions chosen = readOptions;
    if (fourBands && readOptions.channels() == 3) {
      List<Integer> bandNumbers = bands().equals("rgb") ? List.of(1, 2, 3) : List.of(4, 1, 2);
      chosen = readOptions.withDefaultBands(bandNumbers);
    }
    return new Dataset(
        folder,
        filesOf(tiles, fourBands ? "rgbir" : bands(), bands().toUpperCase(Locale.ROOT) + " image"),
        filesOf(tiles, labelKind, labelKind.equals(ERODED) ? "eroded (noBoundary) label" : "label"),
        chosen);
  }

  private List<Path> filesOf(List<String> tiles, String kind, String description) {
    Map<String, Path> filesByTile = files.getOrDefault(kind, Map.of());
    List<String> missing = tiles.stream().filter(tile -> !filesByTile.containsKey(tile)).toList();
    if (!missing.isEmpty()) {
      throw new BadInputException(
          folder,
          "has no "
              + description
              + " for these tiles of "
              + site
              + ": "
              + String.join(" ", missing)
              + "; unpack all of the benchmark's archives under it");
    }
    return tiles.stream().map(filesByTile::get).toList();
  }
}
