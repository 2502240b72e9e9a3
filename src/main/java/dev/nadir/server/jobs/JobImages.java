package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.mosaic.MosaicRaster;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Opens the images that jobs are made from. Thread-safe.
 *
 * <p>The server reads only the formats that Nadir decodes itself. It never calls GDAL, because a
 * file in one of GDAL's formats can name other files on the server.
 */
@Singleton
public final class JobImages {
  private final DataFolder data;
  private final ModelPool models;

  /**
   * For each job whose image has changed, the quick stamp at which that was found. This spares
   * reading it again.
   */
  private final Map<Job, String> knownChanges = Collections.synchronizedMap(new WeakHashMap<>());

  /**
   * A job's open images: its own, or the earlier and then the later of two that it compares. Its
   * receiver closes it.
   */
  public record Opened(List<Raster> images) implements AutoCloseable {
    /** The job's own image. */
    public Raster last() {
      return images.get(images.size() - 1);
    }

    @Override
    public void close() {
      images.forEach(Raster::close);
    }
  }

  JobImages(DataFolder data, ModelPool models) {
    this.data = data;
    this.models = models;
  }

  /**
   * The images of a job that is being run. They are recorded, so that a later change is noticed.
   */
  Opened openToMap(Job job) {
    ImageStamp.write(filesInDataFolder(job), job.folder());
    return openAsTheyAre(job);
  }

  /** The images of a finished job. They are refused if they have changed since. */
  public Opened open(Job job) {
    requireUnchanged(job);
    return openAsTheyAre(job);
  }

  private Opened openAsTheyAre(Job job) {
    if (job.plan().join() == Join.FLIGHT) {
      ReadOptions reading = models.readOptionsFor(job.requestForItsImage());
      return new Opened(List.of(Raster.open(job.pictureFile(), reading)));
    }
    JobSource before = job.plan().before();
    Raster own = open(job.source(), job.folder());
    try {
      return new Opened(
          before == null
              ? List.of(own)
              : List.of(open(before, job.folder().resolve(Job.BEFORE_FOLDER)), own));
    } catch (RuntimeException e) {
      own.close();
      throw e;
    }
  }

  private Raster open(JobSource source, Path folder) {
    List<Path> files = source.files(folder, data);
    ReadOptions reading = models.readOptionsFor(source.request());
    return source.join() == null
        ? Raster.open(files.get(0), reading)
        : MosaicRaster.ofFiles(JobSource.commonFolder(files), files, reading);
  }

  /** Only these can change. An upload, or a flight's picture, is the job's own. */
  private List<Path> filesInDataFolder(Job job) {
    return Stream.concat(Stream.ofNullable(job.plan().before()), Stream.of(job.source()))
        .filter(source -> source.join() != Join.FLIGHT)
        .flatMap(source -> source.paths().stream())
        .map(data::resolve)
        .toList();
  }

  /** Refuses a job whose image is gone, or is no longer the one that was mapped. */
  public void requireUnchanged(Job job) {
    List<Path> files = filesInDataFolder(job);
    String quick = ImageStamp.quickOf(files);
    if (quick.equals(knownChanges.get(job)) || ImageStamp.differs(files, job.folder())) {
      knownChanges.put(job, quick);
      throw HttpProblem.gone(job.name(), " has changed since it was mapped");
    }
  }

  /** A text about a job, with the names that its user knows in place of the server's paths. */
  public String hidePaths(Job job, String text) {
    JobSource before = job.plan().before();
    String shown =
        before == null
            ? text
            : hideUploads(text, job.folder().resolve(Job.BEFORE_FOLDER), before.name());
    shown =
        hideUploads(shown, job.folder(), job.name())
            .replace(job.maskFile().toString(), job.name())
            .replace(job.pictureFile().toString(), job.name())
            .replace(job.folder().resolve(FlightJob.FOLDER).toString(), job.name())
            .replace(job.folder() + "/", "")
            .replace("inside " + Job.AREA_FILE, "inside the drawn area");
    List<String> paths = job.source().paths();
    shown = data.hidePaths(models.taught().hidePaths(shown));
    return paths.size() == 1 ? shown.replace(paths.get(0), job.name()) : shown;
  }

  private static String hideUploads(String text, Path folder, String name) {
    String set = folder.resolve(JobSource.UPLOAD_FOLDER).toString();
    return text.replace(set + "/", "")
        .replace(set, name)
        .replace(folder.resolve(JobSource.UPLOAD_FILE).toString(), name);
  }

  /**
   * Does some work on a job. If its input is refused, the refusal names no path of the server's.
   */
  public <T> T inUsersWords(Job job, Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      throw HttpProblem.unprocessable(e.message().mapText(text -> hidePaths(job, text)), e);
    }
  }
}
