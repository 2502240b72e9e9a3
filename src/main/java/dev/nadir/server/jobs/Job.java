package dev.nadir.server.jobs;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.flightmap.MapFiles;
import dev.nadir.json.Json;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.server.marks.MarkFile;
import dev.nadir.summary.ClassSummary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The segmentation of one image in the background, and the folder that holds its files. Each change
 * of state is saved there, as a {@link StoredJob}. Thread-safe.
 */
public final class Job {
  /** The subfolder for what belongs to the earlier of two images that are compared. */
  static final String BEFORE_FOLDER = "before";

  /** The area that was drawn for the job. A note calls it by this name. */
  static final String AREA_FILE = "area.geojson";

  /** The part of a {@link MapResult} that every release has written. */
  public record ResultClasses(List<ClassSummary> classes) {}

  private final Path folder;
  private final Instant created;
  private final MarkFile marks;
  private StoredJob stored;
  private String phase = "";
  private long phaseStartNs;
  private double phaseShareDone;

  private Job(Path folder, StoredJob stored) {
    this.folder = folder;
    this.stored = stored;
    created = Instant.parse(stored.created());
    marks = new MarkFile(folder);
  }

  /**
   * Saves a new job in {@code draftFolder}, and moves that to {@code folder} in one step, so that a
   * kill leaves no half-made job.
   */
  static Job create(Path draftFolder, Path folder, StoredJob stored) {
    stored.write(draftFolder);

    try {
      Files.move(draftFolder, folder, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw HttpProblem.insufficientStorage("the job cannot be stored: ", InputFile.reason(e));
    }
    return new Job(folder, stored);
  }

  /** Opens a job of an earlier server. One that was running is queued again. */
  static Job read(Path folder) {
    StoredJob stored = StoredJob.read(folder);
    boolean wasInterrupted = stored.state() == JobState.RUNNING;
    return new Job(folder, wasInterrupted ? stored.withState(JobState.QUEUED) : stored);
  }

  public String id() {
    return String.valueOf(folder.getFileName());
  }

  /** The image's name, as the user gave it. */
  public synchronized String name() {
    return stored.name();
  }

  public synchronized MapRequest request() {
    return stored.request();
  }

  /**
   * The options for the image under its mask. For a flight, that is its picture, which is read in
   * another way than its photos were.
   */
  public MapRequest requestForItsImage() {
    Map<Setting, String> values = request().toValues();
    if (plan().join() == Join.FLIGHT) {
      values.keySet().removeAll(MapRequest.READING);
    }
    return MapRequest.of(values);
  }

  synchronized JobPlan plan() {
    return Objects.requireNonNullElse(stored.plan(), JobPlan.PLAIN);
  }

  /** Whether its mask holds changes, and not classes. */
  public boolean isComparison() {
    return plan().before() != null;
  }

  public MarkFile marks() {
    return marks;
  }

  Instant created() {
    return created;
  }

  public synchronized JobState state() {
    return stored.state();
  }

  Path folder() {
    return folder;
  }

  /** The mask, which only a finished job has. */
  public Path maskFile() {
    return folder.resolve("mask.tif");
  }

  /** Each pixel's confidence. Not every job has this file. */
  public Path confidenceFile() {
    return folder.resolve("confidence.tif");
  }

  /** The quick orthophoto of a finished flight. */
  Path pictureFile() {
    return folder.resolve(MapFiles.PICTURE);
  }

  /** The polygons that are mapped inside; null for the whole image. */
  @Nullable Path areaFile(DataFolder data) {
    String path = plan().area();
    if (path != null) {
      return data.vectorFile(path);
    }
    return Files.exists(folder.resolve(AREA_FILE)) ? folder.resolve(AREA_FILE) : null;
  }

  /** The folder of the image's reduced web tiles, which the page's map shows when zoomed out. */
  Path tilesFolder() {
    return folder.resolve("tiles");
  }

  /** The same for the earlier of two images that are compared. */
  Path earlierTilesFolder() {
    return folder.resolve(BEFORE_FOLDER).resolve("tiles");
  }

  synchronized JobSource source() {
    String path = stored.path();
    return new JobSource(
        name(), path != null ? List.of(path) : plan().paths(), plan().join(), request());
  }

  /** Returns the result as it is stored, or refuses a job that has none. */
  public synchronized JsonNode requireResult() {
    JsonNode result = stored.result();
    if (state() != JobState.DONE || result == null) {
      throw HttpProblem.conflict("the job is ", state(), ", and has no result");
    }
    return result;
  }

  /** Refuses a job that has made no map. */
  public void requireMap() {
    requireResult();
    if (plan().preview()) {
      throw HttpProblem.conflict("this image has not been mapped yet");
    }
  }

  /** The classes of a finished job's mask. */
  List<ClassSummary> classes() {
    return Json.tryRead(requireResult().toString(), ResultClasses.class)
        .map(ResultClasses::classes)
        .orElseThrow(() -> new NadirException("the job's stored result is damaged"));
  }

  /** Marks the job as running. Returns false if it was cancelled while it waited. */
  synchronized boolean start() {
    return saveThenChange(stored.withState(JobState.RUNNING));
  }

  /** Marks the job as done, unless it was cancelled meanwhile. */
  synchronized void finish(MapResult result) {
    saveThenChange(stored.asDone(result));
  }

  /** Marks the job as failed, unless it is already over. */
  synchronized void fail(String reason) {
    changeThenSave(stored.asFailed(reason));
  }

  /** Marks the job as cancelled, unless it is already over. */
  synchronized void cancel() {
    changeThenSave(stored.withState(JobState.CANCELLED));
  }

  /** If the save throws, the state stays: a job must not show as done unless that is on disk. */
  private boolean saveThenChange(StoredJob next) {
    if (state().isOver()) {
      return false;
    }
    next.write(folder);
    stored = next;
    return true;
  }

  /** If the save throws, the state has changed all the same: a full disk must not block a stop. */
  private void changeThenSave(StoredJob next) {
    if (!state().isOver()) {
      stored = next;
      next.write(folder);
    }
  }

  /**
   * Starts a phase of the work. The returned progress throws a {@link CancellationException} once
   * the job is cancelled or the server is stopping.
   */
  synchronized Progress beginPhase(String name, BooleanSupplier serverIsStopping) {
    phase = name;
    phaseStartNs = System.nanoTime();
    phaseShareDone = 0;
    return (done, total) -> {
      synchronized (this) {
        if (state() != JobState.RUNNING || serverIsStopping.getAsBoolean()) {
          throw new CancellationException();
        }
        phaseShareDone = (double) done / total;
      }
    };
  }

  /** The job as the API shows it now. */
  public synchronized JobStatus status() {
    return new JobStatus(
        id(),
        stored.name(),
        stored.path(),
        stored.request(),
        stored.created(),
        stored.state(),
        stored.result(),
        stored.error(),
        state() == JobState.RUNNING ? phaseProgress() : null,
        traits());
  }

  private JobStatus.Traits traits() {
    JobPlan plan = plan();
    JobSource before = plan.before();
    boolean hasArea = plan.area() != null || Files.exists(folder.resolve(AREA_FILE));
    return new JobStatus.Traits(
        plan.join(),
        before == null ? null : before.name(),
        plan.preview() ? true : null,
        hasArea ? true : null,
        plan.notes().isEmpty() ? null : plan.notes());
  }

  private JobStatus.PhaseProgress phaseProgress() {
    double elapsedSeconds = (System.nanoTime() - phaseStartNs) / 1e9;
    Double secondsLeft =
        phaseShareDone == 0 ? null : elapsedSeconds * (1 - phaseShareDone) / phaseShareDone;
    return new JobStatus.PhaseProgress(phase, phaseShareDone, secondsLeft);
  }
}
