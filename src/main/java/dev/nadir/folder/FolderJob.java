package dev.nadir.folder;

import dev.nadir.BadInputException;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.ClassCounts;
import dev.nadir.message.Progress;
import dev.nadir.output.Outputs;
import dev.nadir.photo.LocatedImage;
import dev.nadir.photo.PhotoTags;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import dev.nadir.render.MaskPyramid;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Maps every image of a folder into another folder, with one engine. It goes on past a bad file,
 * and skips the images that an earlier run finished.
 */
public final class FolderJob {
  /** What became of one image. */
  public sealed interface Outcome {
    /** The image's file. */
    Path input();

    /** Where its mask is, or would have been. */
    Path mask();
  }

  /** An image that this run mapped. */
  public record Mapped(Path input, Path mask, ImageResult result) implements Outcome {}

  /** An image whose outputs were already there, with the pixels of each value in its mask. */
  public record Skipped(Path input, Path mask, ClassCounts counts) implements Outcome {}

  /** An image that cannot be mapped. */
  public record Failed(Path input, Path mask, BadInputException error) implements Outcome {}

  private final List<Path> images;
  private final Path outputFolder;
  private final Outputs endings;

  /** How many images have each name, when endings and letter case are ignored. */
  private final Map<String, Long> stemCounts;

  /**
   * Lists the images, and checks the outputs' names.
   *
   * @param endings the outputs, each with only the end of its name. With a preview of {@code
   *     look.jpg}, the image {@code a.tif} gets {@code a.look.jpg}.
   */
  public FolderJob(Path inputFolder, Path outputFolder, Outputs endings) {
    this.images = ImageFolder.list(inputFolder);
    this.outputFolder = outputFolder;
    this.endings = endings;
    stemCounts =
        images.stream()
            .collect(Collectors.groupingBy(FolderJob::caselessStem, Collectors.counting()));
    OutputFile.requireDistinct(outputFolder, inputFolder, "input folder");
    endings.checkFormats();
    for (Path ending : endings.paths()) {
      if (ending.getParent() != null) {
        throw new BadInputException(
            ending,
            "with a folder, give only an ending for each image's name, such as preview.jpg");
      }
    }
  }

  /** The file systems of SD cards do not tell letter cases apart. */
  private static String caselessStem(Path image) {
    return InputFile.stem(image).toLowerCase(Locale.ROOT);
  }

  /** Maps the images one after another. {@code listener} is told of each one as it ends. */
  public FolderTotals run(SegmentationCore core, Progress progress, Consumer<Outcome> listener) {
    OutputFile.createFolder(outputFolder);
    FolderRecord record = new FolderRecord(outputFolder);
    ReadOptions reading = SharedStretch.over(images, core.options().readOptionsFor(core.model()));
    ResumeKey key = new ResumeKey(core, reading, endings);
    List<Outcome> outcomes = new ArrayList<>();
    progress.update(0, images.size());
    for (Path image : images) {
      Outcome outcome = mapUnlessFinished(image, reading, core, record, key);
      outcomes.add(outcome);
      listener.accept(outcome);
      progress.update(outcomes.size(), images.size());
    }
    return new FolderTotals(outcomes, SharedStretch.describe(reading));
  }

  private Outcome mapUnlessFinished(
      Path file, ReadOptions reading, SegmentationCore core, FolderRecord record, ResumeKey key) {
    Path mask = outputOf(file, InputFile.extension(endings.mask()));
    String stamp = ResumeKey.inputStamp(file);
    boolean forced = endings.replaceable().test(mask);
    if (!forced
        && (record.isFinished(mask, key.hash(stamp, true))
            || (record.isFinished(mask, key.hash(stamp, false))
                && !isPlacedByTags(file, reading)))) {
      return new Skipped(file, mask, countPixels(mask));
    }
    try (Raster image = Raster.open(file, reading)) {
      LocatedImage located = LocatedImage.locate(image);
      Outputs outputs = outputsOf(file, mask, record, key.hash(stamp, located.isLocatedByCamera()));
      return new Mapped(file, mask, core.segment(located, core.options(), outputs, Progress.NONE));
    } catch (BadInputException e) {
      // Other failures, such as a full disk, would repeat for every image, and so end the run.
      return new Failed(file, mask, e);
    }
  }

  /** A mask that this release cannot read stays as it is, and counts in no class. */
  private static ClassCounts countPixels(Path maskFile) {
    try (MaskPyramid mask = new MaskPyramid(maskFile)) {
      ClassCounts counts = new ClassCounts(mask.raster().width(), Optional.empty());
      mask.sendTo(counts);
      return counts;
    } catch (BadInputException unreadable) {
      return new ClassCounts(1, Optional.empty());
    }
  }

  /** {@code a.tif} and {@code a.png} would get one name, so such images keep their own endings. */
  private Path outputOf(Path image, Object ending) {
    boolean stemIsShared = stemCounts.getOrDefault(caselessStem(image), 1L) > 1;
    return outputFolder.resolve(
        (stemIsShared ? image.getFileName() : InputFile.stem(image)) + "." + ending);
  }

  private Outputs outputsOf(Path image, Path mask, FolderRecord record, String hash) {
    PolygonOptions polygons = endings.polygons();
    return new Outputs(
        mask,
        endings.preview() == null ? null : outputOf(image, endings.preview()),
        endings.confidence() == null ? null : outputOf(image, endings.confidence()),
        polygons == null ? null : polygons.withFile(outputOf(image, polygons.file())),
        endings.replaceable().or(record::wrote),
        files -> record.add(hash, files));
  }

  private static boolean isPlacedByTags(Path file, ReadOptions reading) {
    if (!PhotoTags.readJpegOrTiff(file).hasRelativeAltitude()) {
      return false;
    }
    try (Raster image = Raster.open(file, reading)) {
      return LocatedImage.locate(image).isLocatedByCamera();
    } catch (BadInputException unreadable) {
      return false;
    }
  }
}
