package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.message.Progress;
import dev.nadir.raster.Raster;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.report.Findings;
import dev.nadir.report.MaskReport;
import dev.nadir.report.ReportRequest;
import dev.nadir.report.ReportSummary;
import dev.nadir.server.marks.Mark;
import dev.nadir.server.marks.MarkFile;
import dev.nadir.vector.PolygonOptions;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes the files that follow from a finished job's mask, as {@code nadir report} does. The latest
 * of each kind is kept in the job's folder. Thread-safe: it makes one file at a time.
 */
@Singleton
public final class JobFiles {
  private final JobImages images;
  private final StateFolder state;
  private final HttpVocabulary vocabulary;

  JobFiles(JobImages images, StateFolder state, HttpVocabulary vocabulary) {
    this.images = images;
    this.state = state;
    this.vocabulary = vocabulary;
  }

  /** Each class's area in each of the job's zones. */
  public ReportSummary zoneAreas(Job job) {
    job.requireMap();
    try (TempFolder scratch = state.newScratchFolder()) {
      Path zones =
          MarkFile.writePolygons(
              job.marks().withPurpose(Mark.Purpose.ZONE), scratch.resolve("zones.geojson"));
      Findings findings =
          images.inUsersWords(
              job,
              () -> MaskReport.run(ReportRequest.forAreas(job.maskFile(), zones), Progress.NONE));
      return ReportSummary.of(findings, message -> images.hidePaths(job, message.in(vocabulary)));
    }
  }

  /** The job's report, in the format of this extension. */
  public Path report(Job job, String extension) {
    boolean hasZones = extension.matches("csv|html");
    List<Mark> zones = hasZones ? job.marks().withPurpose(Mark.Purpose.ZONE) : List.of();
    return keptOrMade(
        job,
        "report." + extension,
        MarkFile.versionOf(zones),
        file -> {
          try (JobImages.Opened opened =
              extension.matches("html|png|jpg")
                  ? openIfStillThere(job)
                  : new JobImages.Opened(List.of())) {
            Path zonesFile = MarkFile.writePolygons(zones, file.resolveSibling("zones.geojson"));
            write(
                job,
                file,
                polygons -> new PolygonOptions(polygons, 0, 0),
                opened.images(),
                zonesFile,
                /* confidence= */ null);
          }
        });
  }

  /** A report is still of use without the image under its classes. */
  private JobImages.Opened openIfStillThere(Job job) {
    try {
      return images.open(job);
    } catch (HttpProblem gone) {
      return new JobImages.Opened(List.of());
    }
  }

  /** The job's polygons, in the format of this extension. For "zip", that is a zipped Shapefile. */
  public Path polygons(Job job, String extension, Function<Path, PolygonOptions> options) {
    Path confidence = Files.exists(job.confidenceFile()) ? job.confidenceFile() : null;
    String version = options.apply(Path.of("polygons.gpkg")).toString();
    return keptOrMade(
        job,
        "polygons." + extension,
        version,
        file -> {
          boolean isZipped = extension.equals("zip");
          write(
              job,
              isZipped ? file.resolveSibling("polygons.shp") : file,
              options,
              List.of(),
              /* zones= */ null,
              confidence);
          if (isZipped) {
            List<Path> parts = SystemFiles.find(file.resolveSibling(""), "polygons.*");
            try (OutputStream out = Files.newOutputStream(file)) {
              ZipArchive.write(parts, out);
            } catch (IOException e) {
              throw HttpProblem.insufficientStorage(
                  "the Shapefile cannot be packed: ", InputFile.reason(e));
            }
          }
        });
  }

  private void write(
      Job job,
      Path file,
      Function<Path, PolygonOptions> options,
      List<Raster> pictures,
      @Nullable Path zones,
      @Nullable Path confidence) {
    JobSource before = job.plan().before();
    String title = before == null ? job.name() : "From " + before.name() + " to " + job.name();
    // The mask of a job of the first release does not name its classes. Its legend does.
    legend(job);
    MaskReport.run(
        new ReportRequest(
            job.maskFile(),
            title,
            List.of(file),
            options,
            pictures,
            before == null ? List.of() : List.of(before.name(), job.name()),
            zones,
            /* zoneField= */ null,
            /* classFile= */ null,
            confidence,
            /* overwrite= */ true),
        Progress.NONE);
  }

  /**
   * {@code version} is a text that differs whenever the file would. {@code make} writes the file
   * that it is given.
   */
  private synchronized Path keptOrMade(Job job, String name, String version, Consumer<Path> make) {
    job.requireMap();
    Path folder = job.folder().resolve("exports").resolve(name);
    Path file =
        folder.resolve(UUID.nameUUIDFromBytes(version.getBytes(StandardCharsets.UTF_8)).toString());
    if (Files.exists(file)) {
      return file;
    }
    try (TempFolder scratch = state.newScratchFolder()) {
      Path draft = scratch.resolve(name);
      try {
        make.accept(draft);
      } catch (BadInputException e) {
        throw HttpProblem.unprocessable(
            e.message()
                .mapText(
                    text ->
                        images.hidePaths(job, text.replace(draft.resolveSibling("") + "/", ""))),
            e);
      }
      TempFolder.delete(folder);
      OutputFile.createFolder(folder);
      return Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw HttpProblem.insufficientStorage(name + " cannot be stored: ", InputFile.reason(e));
    }
  }

  /**
   * The sidecar that gives a GIS the names of the mask's classes. Jobs of earlier releases have
   * none yet.
   */
  public synchronized Path legend(Job job) {
    List<LandClass> classes =
        job.classes().stream()
            .map(
                summary ->
                    new LandClass(summary.id(), summary.name(), Integer.decode(summary.color())))
            .toList();
    Path file = GeoSidecars.legendPathFor(job.maskFile()).orElseThrow();
    if (!Files.exists(file)) {
      OutputFile.write(
          file,
          /* overwrite= */ false,
          GeoSidecars.legendText(classes).getBytes(StandardCharsets.UTF_8));
    }
    return file;
  }
}
