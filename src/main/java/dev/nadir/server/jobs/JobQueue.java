package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.system.WorkerPool;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.slf4j.LoggerFactory;

/**
 * Keeps the jobs, and runs them one after another in the order in which they came. Thread-safe. The
 * server closes it when it stops.
 */
@Singleton
public final class JobQueue implements AutoCloseable {
  /** The most jobs that may be unfinished, counting those that are still being uploaded. */
  private static final int MAX_UNFINISHED = 32;

  private static final String JOB_ID_PATTERN = "[0-9a-f-]{36}";

  private final StateFolder state;
  private final JobRunner runner;
  private final ModelPool models;
  private final HttpVocabulary vocabulary;
  private final Map<String, Job> jobsById = new ConcurrentHashMap<>();

  /** For the job that the worker has taken: completes once the worker has left its files. */
  private final Map<String, CompletableFuture<Void>> workEndsById = new ConcurrentHashMap<>();

  private final WorkerPool worker = new WorkerPool("job", 1);
  private int jobsBeingAdded;
  private volatile boolean stopping;

  JobQueue(StateFolder state, ModelPool models, JobRunner runner, HttpVocabulary vocabulary) {
    this.state = state;

    this.models = models;
    this.runner = runner;
    this.vocabulary = vocabulary;
  }

  /**
   * Reads the jobs of earlier servers, and queues those that are unfinished. A job that cannot be
   * read is left on the disk as it is, with a warning.
   */
  public void resume() {
    for (Path folder : SystemFiles.find(state.jobsFolder(), JOB_ID_PATTERN)) {
      try {
        Job job = Job.read(folder);
        jobsById.put(job.id(), job);
      } catch (BadInputException e) {
        warn(e, "; its job is left out");
      }
    }
    jobsById.values().stream()
        .filter(job -> job.state() == JobState.QUEUED)
        .sorted(Comparator.comparing(Job::created))
        .forEach(this::enqueue);
  }

  private void warn(NadirException failure, String consequence) {
    models.serverOptions().listener().accept(Note.of(Note.Kind.OUTPUT, failure, consequence));
  }

  /**
   * Adds a job, unless there is one with this id already.
   *
   * @param prepare puts the job's files into the folder that it is given, and says what the job is
   */
  Job add(UUID id, Function<Path, StoredJob> prepare) {
    Job earlier = jobsById.get(id.toString());
    if (earlier != null) {
      return earlier;
    }
    synchronized (this) {
      if (unfinishedCount() + jobsBeingAdded >= MAX_UNFINISHED) {
        throw HttpProblem.tooManyRequests(
            MAX_UNFINISHED + " jobs are waiting; try again when some have finished");
      }
      jobsBeingAdded++;
    }
    try (TempFolder scratch = state.newScratchFolder()) {
      Path draftFolder = scratch.resolve("job");
      OutputFile.createFolder(draftFolder);
      StoredJob stored = prepare.apply(draftFolder);
      // A request that is sent again can overtake its first copy.
      synchronized (this) {
        Job job = jobsById.get(id.toString());
        if (job == null) {
          job = Job.create(draftFolder, state.jobsFolder().resolve(id.toString()), stored);
          jobsById.put(job.id(), job);
          enqueue(job);
        }
        return job;
      }
    } finally {
      synchronized (this) {
        jobsBeingAdded--;
      }
    }
  }

  private void enqueue(Job job) {
    worker.execute(
        () -> {
          CompletableFuture<Void> workEnd = new CompletableFuture<>();
          workEndsById.put(job.id(), workEnd);
          try {
            if (!stopping) {
              runAndRecordFailure(job);
            }
          } catch (NadirException failureNotSaved) {
            warn(failureNotSaved, "; its job has failed, and will run again at the next start");
          } finally {
            workEndsById.remove(job.id());
            workEnd.complete(null);
          }
        });
  }

  private void runAndRecordFailure(Job job) {
    try {
      run(job);
    } catch (CancellationException cancelled) {
      TempFolder.delete(job.tilesFolder());
    } catch (RuntimeException | Error failure) {
      String reason = vocabulary.describe(failure);
      LoggerFactory.getLogger(JobQueue.class).error("job {} failed: {}", job.id(), reason, failure);
      TempFolder.delete(job.tilesFolder());
      job.fail(reason);
    }
  }

  private void run(Job job) {
    beginPhase(job, "starting");
    if (!job.start()) {
      return;
    }
    OutputFile.discardDrafts(job.folder());
    MapResult result = runner.run(job, phase -> beginPhase(job, phase));
    for (Path tiles : List.of(job.tilesFolder(), job.earlierTilesFolder())) {
      SystemFiles.find(tiles, ".*").forEach(StateFolder::flushToDisk);
    }
    job.finish(result);
  }

  private Progress beginPhase(Job job, String name) {
    return job.beginPhase(name, () -> stopping);
  }

  /** Every job, the newest first. */
  public List<Job> list() {
    return jobsById.values().stream()
        .sorted(Comparator.comparing(Job::created).reversed())
        .toList();
  }

  /** How many jobs are queued or running. */
  public long unfinishedCount() {
    return jobsById.values().stream().filter(job -> !job.state().isOver()).count();
  }

  /** The job with this id. */
  public Job get(String id) {
    Job job = jobsById.get(id);
    if (job == null) {
      throw HttpProblem.notFound("there is no such job");
    }
    return job;
  }

  /** Stops a job, and refuses one that is done or has failed. */
  public void cancel(Job job) {
    job.cancel();
    if (job.state() != JobState.CANCELLED) {
      throw HttpProblem.conflict("the job is already ", job.state());
    }
  }

  /** Stops a job, and removes it with its files. An image of the data folder stays. */
  public void delete(Job job) {
    job.cancel();
    if (jobsById.remove(job.id()) == null) {
      return;
    }
    CompletableFuture<Void> workEnd = workEndsById.get(job.id());
    if (workEnd != null) {
      WorkerPool.await(workEnd);
    }
    // The folder leaves in one move, so that a kill leaves no half-deleted job.
    try (TempFolder trash = state.newScratchFolder()) {
      Files.move(job.folder(), trash.resolve("job"));
    } catch (IOException e) {
      throw new NadirException("the job's files cannot be removed: " + InputFile.reason(e), e);
    }
  }

  /**
   * Stops the running job before the model's next tile. Unfinished jobs run again at the next
   * start.
   */
  @Override
  public void close() {
    stopping = true;
    worker.close();
  }
}
