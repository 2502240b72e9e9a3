package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.server.marks.Mark;
import dev.nadir.server.marks.MarkFile;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.zones.Zone;
import dev.nadir.zones.Zones;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lays the polygons of a user's file on a job's map, as zones or as its area of interest.
 * Thread-safe.
 */
@Singleton
public final class MarkImporter {
  private final Uploads uploads;
  private final DataFolder data;
  private final JobImages images;

  MarkImporter(Uploads uploads, DataFolder data, JobImages images) {
    this.uploads = uploads;
    this.data = data;
    this.images = images;
  }

  /**
   * Adds the marks of a set of {@link Uploads}, or else of a path in the data folder, and returns
   * them.
   */
  public List<Mark> importFile(
      Job job,
      Mark.Purpose purpose,
      @Nullable String upload,
      @Nullable String path,
      @Nullable String nameField) {
    if (purpose == Mark.Purpose.STROKE) {
      throw HttpProblem.unprocessable(
          "a file gives zones or an area; 'nadir teach' reads files of strokes");
    }
    Path file = fileOf(upload, path);
    List<Zone> zones;
    try (Raster mask = Raster.open(job.maskFile(), ReadOptions.VALUES)) {
      zones = Zones.read(file, nameField, mask);
    } catch (BadInputException e) {
      throw HttpProblem.unprocessable(
          e.message()
              .mapText(
                  text -> images.hidePaths(job, text.replace(file.resolveSibling("") + "/", ""))),
          e);
    }
    // An id follows from the outline, so that loading a file again adds nothing.
    List<Mark> marks =
        zones.stream()
            .flatMap(zone -> Mark.of("new", purpose, zone).stream())
            .map(
                mark ->
                    new Mark(MarkFile.versionOf(List.of(mark)), purpose, mark.name(), mark.parts()))
            .toList();
    if (marks.isEmpty()) {
      throw HttpProblem.unprocessable(
          file.getFileName() + " lies far from this map; check its coordinate system");
    }
    job.marks().put(marks);
    return marks;
  }

  private Path fileOf(@Nullable String upload, @Nullable String path) {
    if (upload != null) {
      return uploads.filesOf(upload).stream()
          .filter(Drawing::isDrawing)
          .findFirst()
          .orElseThrow(
              () ->
                  HttpProblem.unprocessable(
                      "polygons must be in a GeoJSON, a GeoPackage, a KML, or a Shapefile's .shp"
                          + " with its .dbf and .prj"));
    }
    if (path == null) {
      throw HttpProblem.badRequest("name the file with upload or with path");
    }
    return data.vectorFile(path);
  }
}
