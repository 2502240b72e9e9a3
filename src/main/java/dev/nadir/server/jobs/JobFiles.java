package dev.nadir.server.jobs;

import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.render.MaskPyramid;
import dev.nadir.vector.PolygonOptions;
import dev.nadir.vector.PolygonWriter;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Makes the files that follow from a finished job's mask when they are first asked for, and keeps
 * them in the job's folder. Thread-safe: it makes one file at a time.
 */
@Singleton
public final class JobFiles {
  /** A job's polygons, in the format of this extension. For "zip", that is a zipped Shapefile. */
  public synchronized Path polygons(Job job, String extension) {
    List<LandClass> classes = classesOf(job);
    Path file = job.folder().resolve("polygons." + extension);
    if (Files.exists(file)) {
      return file;
    }
    boolean isZipped = extension.equals("zip");
    PolygonOptions options =
        new PolygonOptions(isZipped ? file.resolveSibling("polygons.shp") : file, 0, 0);
    List<OutputFile> parts = new ArrayList<>();
    Function<Path, OutputFile> reserve =
        path -> {
          parts.add(OutputFile.reserve(path, /* overwrite= */ false));
          return parts.get(parts.size() - 1);
        };
    try (MaskPyramid mask = new MaskPyramid(job.maskFile());
        PolygonWriter writer = new PolygonWriter(reserve, options, mask.raster(), classes, false)) {
      mask.sendTo(writer);
      writer.finish();
      if (isZipped) {
        zip(parts, file);
      } else {
        parts.forEach(OutputFile::commit);
      }
    } finally {
      parts.forEach(OutputFile::close);
    }
    return file;
  }

  private static void zip(List<OutputFile> parts, Path file) {
    try (OutputFile archive = OutputFile.reserve(file, /* overwrite= */ false)) {
      try (ZipOutputStream entries = new ZipOutputStream(Files.newOutputStream(archive.draft()))) {
        for (OutputFile part : parts) {
          entries.putNextEntry(new ZipEntry(String.valueOf(part.target().getFileName())));
          Files.copy(part.draft(), entries);
        }
      } catch (IOException e) {
        throw archive.failure(e);
      }
      archive.commit();
    }
  }

  /**
   * The sidecar that gives a GIS the names of the mask's classes. Jobs of earlier releases have
   * none yet.
   */
  public synchronized Path legend(Job job) {
    List<LandClass> classes = classesOf(job);
    Path file = GeoSidecars.legendPathFor(job.maskFile()).orElseThrow();
    if (!Files.exists(file)) {
      OutputFile.write(
          file,
          /* overwrite= */ false,
          GeoSidecars.legendText(classes).getBytes(StandardCharsets.UTF_8));
    }
    return file;
  }

  private static List<LandClass> classesOf(Job job) {
    return job.classes().stream()
        .map(
            summary -> new LandClass(summary.id(), summary.name(), Integer.decode(summary.color())))
        .toList();
  }
}
