package dev.nadir.report;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.raster.Raster;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to make of a mask. A null leaves that part out.
 *
 * @param title what a reader should call the mask
 * @param outputs the files to write, whose endings choose their formats
 * @param polygonOptions gives the options for each of them that holds polygons
 * @param images the mask's image, or for a raster of changes the earlier and the later one; empty
 *     if they are not at hand. The caller closes them.
 * @param imageNames what a reader should call the two images of a raster of changes; empty for
 *     their files' names
 * @param zoneField the field that names the zones; null to take a likely one
 * @param classFile names and colours, in place of those that the mask has
 * @param confidence a raster on the mask's grid, as {@code segment} writes it
 */
public record ReportRequest(
    Path mask,
    String title,
    List<Path> outputs,
    Function<Path, PolygonOptions> polygonOptions,
    List<Raster> images,
    List<String> imageNames,
    @Nullable Path zones,
    @Nullable String zoneField,
    @Nullable Path classFile,
    @Nullable Path confidence,
    boolean overwrite) {
  /** Refuses an unknown ending, and an output that would replace an input. */
  public ReportRequest {
    for (int i = 0; i < outputs.size(); i++) {
      Path output = outputs.get(i);
      if (!PolygonOptions.isPolygonFile(output)
          && !InputFile.extension(output).matches("csv|html?|kmz|mbtiles|png|jpe?g|tiff?")) {
        throw new BadInputException(
            output,
            "a report's name must end in .csv, .html, .kmz, .mbtiles, .png, .jpg, .tif, .geojson,"
                + " .gpkg, .shp or .kml");
      }
      Stream.concat(
              Stream.of(mask, zones, classFile, confidence), images.stream().map(Raster::path))
          .filter(Objects::nonNull)
          .forEach(input -> OutputFile.requireDistinct(output, input, "input"));
      outputs
          .subList(0, i)
          .forEach(other -> OutputFile.requireDistinct(output, other, "name of another output"));
      OutputFile.reserve(output, overwrite).close();
    }
  }

  /** A request for the areas alone, which writes no file. */
  public static ReportRequest forAreas(Path mask, @Nullable Path zones) {
    return new ReportRequest(
        mask,
        "",
        List.of(),
        file -> new PolygonOptions(file, 0, 0),
        List.of(),
        List.of(),
        zones,
        /* zoneField= */ null,
        /* classFile= */ null,
        /* confidence= */ null,
        /* overwrite= */ false);
  }
}
