package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.server.marks.Mark;
import dev.nadir.server.marks.MarkFile;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns a request into a job: it finds the images, and gives the job what it needs to stand alone.
 * Thread-safe.
 */
@Singleton
public final class JobStarter {
  private final JobQueue jobs;
  private final DataFolder data;
  private final Uploads uploads;
  private final ModelPool models;

  JobStarter(JobQueue jobs, DataFolder data, Uploads uploads, ModelPool models) {
    this.jobs = jobs;
    this.data = data;
    this.uploads = uploads;
    this.models = models;
  }

  /**
   * Queues a job. If the order names no image, {@code receiveBody} writes it to the file that it is
   * given.
   */
  public Job start(JobOrder order, Consumer<Path> receiveBody) {
    Job job = jobs.add(order.id(), draft -> prepare(order, draft, receiveBody));
    Optional.ofNullable(order.upload()).ifPresent(uploads::delete);
    return job;
  }

  private StoredJob prepare(JobOrder order, Path draft, Consumer<Path> receiveBody) {
    Optional.ofNullable(order.area()).ifPresent(data::vectorFile);
    Job from = order.from() == null ? null : jobs.get(order.from());
    JobSource source =
        from == null ? newSource(order, draft, receiveBody) : reuse(from, order.options(), draft);
    JobSource before = null;
    String area = order.area();
    if (order.before() != null) {
      before =
          reuse(
              jobs.get(order.before()),
              Map.of(Setting.MODEL, source.request().model()),
              draft.resolve(Job.BEFORE_FOLDER));
    } else if (from != null) {
      area = area != null ? area : copyMarks(from, draft);
    }
    if (source.join() == Join.FLIGHT && area != null) {
      throw HttpProblem.unprocessable(
          "a flight is joined whole; give the area to a second job, which is made from this one");
    }
    boolean isOnePath = source.join() == null && source.paths().size() == 1;
    JobPlan plan =
        new JobPlan(
            isOnePath ? List.of() : source.paths(),
            source.join(),
            before,
            before == null ? null : order.change(),
            area,
            order.preview() && source.join() != Join.FLIGHT,
            Objects.requireNonNullElse(
                order.keepsConfidence(), from != null && from.plan().keepsConfidence()),
            order.notes());
    return StoredJob.queued(
        source.name(), isOnePath ? source.paths().get(0) : null, source.request(), plan);
  }

  /**
   * The zones and the area go with the image. Returns the path of an area that was not drawn, if
   * that still holds.
   */
  private static @Nullable String copyMarks(Job from, Path draft) {
    List<Mark> marks =
        from.marks().all().stream().filter(mark -> mark.purpose() != Mark.Purpose.STROKE).toList();
    new MarkFile(draft).put(marks);
    Path drawn =
        MarkFile.writePolygons(
            from.marks().withPurpose(Mark.Purpose.AREA), draft.resolve(Job.AREA_FILE));
    return drawn == null ? from.plan().area() : null;
  }

  private JobSource newSource(JobOrder order, Path draft, Consumer<Path> receiveBody) {
    MapRequest request = models.check(order.options());
    if (order.upload() != null) {
      return fromUploads(uploads.filesOf(order.upload()), order.name(), request, draft);
    }
    if (!order.paths().isEmpty()) {
      return fromDataFolder(order.paths(), request);
    }
    String name = Objects.requireNonNullElse(order.name(), "image");
    Path upload = draft.resolve(JobSource.UPLOAD_FILE);
    receiveBody.accept(upload);
    ImageSegmenter.requireImage(upload, name);
    StateFolder.flushToDisk(upload);
    return new JobSource(name, List.of(), /* join= */ null, request);
  }

  private JobSource fromUploads(
      List<Path> files, @Nullable String name, MapRequest request, Path draft) {
    List<Path> images = files.stream().filter(ImageFolder::isImage).toList();
    if (images.isEmpty()) {
      throw HttpProblem.unsupportedMediaType(
          nameOf(files), " is not a GeoTIFF, PNG or JPEG image, a GeoPackage or MBTiles");
    }
    if (images.size() == 1) {
      ImageSegmenter.requireImage(images.get(0), nameOf(images));
    }
    files.forEach(
        file -> link(file, draft.resolve(JobSource.UPLOAD_FOLDER).resolve(file.getFileName())));
    return new JobSource(name != null ? name : nameOf(images), List.of(), joinOf(images), request);
  }

  private JobSource fromDataFolder(List<String> chosen, MapRequest request) {
    List<String> paths =
        chosen.stream().flatMap(path -> data.imagesAt(path).stream()).distinct().toList();
    if (paths.isEmpty()) {
      throw HttpProblem.unprocessable("'" + chosen.get(0) + "' holds no image");
    }
    if (paths.size() > DataFolder.MAX_ENTRIES) {
      throw HttpProblem.tooLarge(
          "one map is made from up to " + DataFolder.MAX_ENTRIES + " images");
    }
    List<Path> files = paths.stream().map(data::imageFile).toList();
    boolean isOneFolder = chosen.size() == 1 && files.size() > 1 && !chosen.get(0).matches("\\.?");
    return new JobSource(
        nameOf(isOneFolder ? List.of(Path.of(chosen.get(0))) : files),
        paths,
        joinOf(files),
        request);
  }

  private static String nameOf(List<Path> files) {
    return files.get(0).getFileName()
        + (files.size() == 1 ? "" : " and " + (files.size() - 1) + " more");
  }

  /** The first image that can be read decides. Those that cannot are named when the job runs. */
  private static @Nullable Join joinOf(List<Path> images) {
    if (images.size() == 1) {
      return null;
    }
    return images.stream().flatMap(file -> isGeoreferenced(file).stream()).findFirst().orElse(true)
        ? Join.TILES
        : Join.FLIGHT;
  }

  private static Optional<Boolean> isGeoreferenced(Path file) {
    try (Raster image = Raster.open(file, ReadOptions.COLORS.allowingGdal(false))) {
      return Optional.of(image.georeference().isGeoreferenced());
    } catch (BadInputException unreadable) {
      return Optional.empty();
    }
  }

  /**
   * The image of a finished job, with what it uploaded linked into {@code folder}. {@code options}
   * replace those that it had.
   */
  private JobSource reuse(Job job, Map<Setting, String> options, Path folder) {
    job.requireResult();
    if (job.isComparison()) {
      throw HttpProblem.conflict("a map of changes has two images; choose the map of one of them");
    }
    boolean isFlight = job.plan().join() == Join.FLIGHT;
    JobSource source =
        isFlight
            ? new JobSource(job.name(), List.of(), /* join= */ null, job.requestForItsImage())
            : job.source();
    Path upload = isFlight ? job.pictureFile() : job.folder().resolve(JobSource.UPLOAD_FILE);
    if (Files.exists(upload)) {
      link(upload, folder.resolve(JobSource.UPLOAD_FILE));
    } else {
      for (Path file : SystemFiles.find(job.folder().resolve(JobSource.UPLOAD_FOLDER), "(?s).*")) {
        link(file, folder.resolve(JobSource.UPLOAD_FOLDER).resolve(file.getFileName()));
      }
    }
    Map<Setting, String> values = source.request().toValues();
    if (!options
        .getOrDefault(Setting.MODEL, source.request().model())
        .equals(source.request().model())) {
      values.keySet().removeAll(MapRequest.OF_THE_MODEL);
    }
    values.putAll(options);

    return new JobSource(source.name(), source.paths(), source.join(), models.check(values));
  }

  /**
   * Gives a file a second name, so that it takes no more room, and stays when either job is
   * deleted. A disk that cannot do that gets a copy.
   */
  private static void link(Path file, Path newName) {
    OutputFile.createFolder(newName.resolveSibling(""));
    try {
      try {
        Files.createLink(newName, file);
      } catch (IOException | UnsupportedOperationException noLinks) {
        Files.copy(file, newName);
        StateFolder.flushToDisk(newName);
      }
    } catch (IOException e) {
      throw HttpProblem.insufficientStorage("the job cannot be stored: ", InputFile.reason(e));
    }
  }
}
