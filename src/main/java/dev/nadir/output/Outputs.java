package dev.nadir.output;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.MaskFormat;
import dev.nadir.render.Preview;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files to make from one image. All but the mask are optional.
 *
 * @param replaceable which existing files may be replaced
 * @param beforeNaming is shown the finished files, just before they move from their hidden names to
 *     their own
 */
public record Outputs(
    Path mask,
    @Nullable Path preview,
    @Nullable Path confidence,
    @Nullable PolygonOptions polygons,
    Predicate<Path> replaceable,
    Consumer<List<OutputFile>> beforeNaming) {
  /** Outputs that may replace any existing file, or none. */
  public static Outputs of(
      Path mask,
      @Nullable Path preview,
      @Nullable Path confidence,
      @Nullable PolygonOptions polygons,
      boolean overwrite) {
    return new Outputs(mask, preview, confidence, polygons, file -> overwrite, files -> {});
  }

  /** Only a mask. */
  public static Outputs maskOnly(Path mask, boolean overwrite) {
    return of(mask, null, null, null, overwrite);
  }

  /** The same outputs, whose polygons leave out one class unless others were chosen. */
  public Outputs withoutPolygonsOf(List<LandClass> classes, int id) {
    return new Outputs(
        mask,
        preview,
        confidence,
        polygons == null ? null : polygons.keepingAllBut(classes, id),
        replaceable,
        beforeNaming);
  }

  /** Every file that was asked for. */
  public List<Path> paths() {
    return Stream.of(mask, preview, confidence, polygons == null ? null : polygons.file())
        .filter(Objects::nonNull)
        .toList();
  }

  /** Refuses names whose endings are of no format that Nadir writes. */
  public void checkFormats() {
    MaskFormat.fromExtension(mask);
    if (preview != null) {
      Preview.requireFormat(preview);
    }
    if (confidence != null && !InputFile.extension(confidence).matches("tiff?")) {
      throw new BadInputException(
          confidence, "confidence is written as a GeoTIFF; end its name in .tif");
    }
  }

  /** Refuses, before any work is spent, outputs that may not or cannot be written. */
  public void check(Path input) {
    checkFormats();
    List<Path> paths = paths();
    for (int i = 0; i < paths.size(); i++) {
      Path path = paths.get(i);
      OutputFile.requireDistinct(path, input, "input");
      paths
          .subList(0, i)
          .forEach(other -> OutputFile.requireDistinct(path, other, "name of another output"));
      OutputFile.reserve(path, replaceable.test(path)).close();
    }
  }
}
