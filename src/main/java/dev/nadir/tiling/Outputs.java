package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.raster.MaskFormat;
import dev.nadir.raster.Preview;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files to make from one image. All but the mask are optional. */
public record Outputs(
    Path mask, @Nullable Path preview, @Nullable Path confidence, boolean overwrite) {
  /** Only a mask. */
  public static Outputs maskOnly(Path mask, boolean overwrite) {
    return new Outputs(mask, null, null, overwrite);
  }

  /** Every file that was asked for. */
  public List<Path> paths() {
    return Stream.of(mask, preview, confidence).filter(Objects::nonNull).toList();
  }

  /** Refuses, before any work is spent, outputs that may not or cannot be written. */
  public void check(Path input) {
    MaskFormat.of(mask);
    if (preview != null) {
      Preview.requireFormat(preview);
    }
    if (confidence != null && !InputFile.extension(confidence).matches("tiff?")) {
      throw new BadInputException(
          confidence, "confidence is written as a GeoTIFF; end its name in .tif");
    }
    List<Path> paths = paths();
    for (int i = 0; i < paths.size(); i++) {
      Path path = paths.get(i);
      OutputFile.requireDistinct(path, input, "input");
      paths
          .subList(0, i)
          .forEach(other -> OutputFile.requireDistinct(path, other, "name of another output"));
      OutputFile.reserve(path, overwrite).close();
    }
  }
}
