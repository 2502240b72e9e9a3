package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Note;
import dev.nadir.pipeline.StageClock;
import dev.nadir.pixels.OpenCv;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.system.WorkerPool;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Segments the frames of one source, and passes them in order to sinks. The stages overlap:
 *
 * <pre>
 * read and decode  >  LatestFrameSlot  >  convert and segment  >  sinks
 * the source's threads                    worker threads          the calling thread
 * </pre>
 *
 * <p>The "slot" holds the one frame that has arrived and is waiting for a worker. A "sink" takes
 * each segmented frame, for example to write its mask.
 *
 * <p>A loop runs once. Any thread may stop it or ask for its statistics.
 */
public final class FrameLoop {
  /** The longest time between two calls of {@link FrameSink#doPeriodicWork}. */
  private static final long PERIODIC_WORK_MS = 250;

  /** How long to sleep while no worker has begun on a frame. */
  private static final long WORKER_POLL_NS = 100_000;

  /**
   * How long to wait for the source's thread to end. A thread that is reading a pipe cannot be
   * woken, so after this time it is abandoned.
   */
  private static final long SOURCE_EXIT_MS = 1000;

  /**
   * How many frames of a file are segmented at once. With several, small frames too keep the engine
   * busy.
   */
  private static final int FILE_FRAMES_AT_ONCE = 3;

  /**
   * A second live frame is taken only when the first is down to its last tiles, and the sinks are
   * idle. Any sooner it would only wait behind the first, and grow old. Any later the engine would
   * stand idle.
   */
  private static final int LIVE_FRAMES_AT_ONCE = 2;

  /** What came of a worker's attempt to take a frame and segment it. */
  private sealed interface Outcome {}

  private record Segmented(FrameSegmenter.Finished finished) implements Outcome {}

  /** The frame showed no new ground. */
  private record PassedOver() implements Outcome {}

  /** The frame could not be used. The run goes on without it. */
  private record Refused(BadInputException cause) implements Outcome {}

  /** The worker has ended: because there are no more frames, or else because of {@code failure}. */
  private record WorkerEnded(@Nullable Throwable failure) implements Outcome {}

  /**
   * A frame that is being worked on.
   *
   * @param leavesRoom done when a worker may take the next live frame
   */
  private record Pending(CompletableFuture<Outcome> outcome, CompletableFuture<Void> leavesRoom) {}

  private final FrameSource source;
  private final double durationS;
  private final FrameSegmenter segmenter;
  private final StageClock stages;
  private final LatestFrameSlot slot;
  private final WarningFilter warnings;
  private final DoubtWarnings doubtWarnings;
  private final RunStats stats = new RunStats();
  private final int workerCount;

  /** One for each frame that is being worked on, in the order of the frames. */
  private final BlockingQueue<Pending> outcomes;

  /**
   * Held while a worker adds its future to {@link #outcomes} and then takes a frame, so that the
   * futures are in the order of the frames.
   */
  private final Object orderLock = new Object();

  /**
   * Done when the frame that was taken last leaves room for another. {@link #orderLock} guards it.
   */
  private CompletableFuture<Void> roomForNextFrame = CompletableFuture.allOf();

  private volatile boolean sinksAreBusy;
  private volatile SegmentationInfo lastSegmentation;

  // Only the thread that calls run() uses these three.
  private @Nullable BadInputException firstRefusal;
  private @Nullable Throwable firstFailure;
  private boolean interrupted;

  /** A loop whose first frame gets {@code firstNumber}. The caller closes {@code core} after it. */
  public FrameLoop(
      FrameSource source,
      SegmentationCore core,
      LoopOptions options,
      long firstNumber,
      WarningFilter warnings) {
    this.source = source;
    this.warnings = warnings;
    durationS = options.durationS();
    slot = new LatestFrameSlot(source.isLive(), firstNumber, options.maxFrames());
    doubtWarnings = new DoubtWarnings(warnings, System::nanoTime);
    segmenter = new FrameSegmenter(core, options, warnings);
    stages = core.stages();
    lastSegmentation = core.engineInfo();
    workerCount = source.isLive() ? LIVE_FRAMES_AT_ONCE : FILE_FRAMES_AT_ONCE;
    outcomes = new ArrayBlockingQueue<>(workerCount);
  }

  /**
   * Runs until the source ends, a limit is reached or {@link #stop} is called, and finishes the
   * frames that it has begun. An exception from a sink ends the run, and is thrown from here. An
   * interrupt ends it too.
   *
   * @throws BadInputException if the source cannot be read, or ended without one usable frame
   */
  public void run(List<FrameSink> sinks) {
    if (Double.isFinite(durationS)) {
      CompletableFuture.delayedExecutor(
              (long) (durationS * 1000), TimeUnit.MILLISECONDS, Runnable::run)
          .execute(this::stop);
    }
    OpenCv.load();
    CompletableFuture<Void> reading =
        CompletableFuture.runAsync(this::readSource, FrameLoop::startSourceThread);
    try (WorkerPool workers = new WorkerPool("frame", workerCount)) {
      for (int i = 0; i < workerCount; i++) {
        workers.execute(this::segmentFrames);
      }
      deliverOutcomes(sinks);
    }
    awaitSourceThread(reading);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    throwFirstFailure();
    // The future is complete by now, so this only throws the source's failure, if there was one.
    WorkerPool.await(reading);
    // Only a stop or a limit closes the slot. A run that is cut short may well have no frame.
    if (firstRefusal != null && statistics().framesSegmented() == 0 && slot.isOpen()) {
      throw firstRefusal;
    }
  }

  /** Waits for the source's thread, for a limited time. It does not throw that thread's failure. */
  private static void awaitSourceThread(CompletableFuture<Void> reading) {
    reading
        .completeOnTimeout(null, SOURCE_EXIT_MS, TimeUnit.MILLISECONDS)
        .exceptionally(failure -> null)
        .join();
  }

  /** Asks the loop to take no more frames. It does not wait for the loop to end. */
  public void stop() {
    slot.close();
  }

  /** The statistics of the run so far. */
  public RunStats.Snapshot statistics() {
    return stats.snapshot(slot.framesDropped());
  }

  /**
   * How the last frame went through the pipeline. Its doubts (notes that say that the map may be
   * wrong) are left out, as they describe one frame and not the run. {@link #statistics} counts the
   * doubts of all frames.
   */
  public SegmentationInfo lastSegmentation() {
    return lastSegmentation;
  }

  private static void startSourceThread(Runnable work) {
    Thread thread = new Thread(work, "nadir-source");
    thread.setDaemon(true);
    thread.start();
  }

  private void readSource() {
    try {
      source.read(slot, warnings);
    } finally {
      slot.markSourceEnded();
    }
  }

  /**
   * A worker's loop. It waits for room in {@link #outcomes} before it takes a frame, so that while
   * the sinks are slow, a newer live frame can still replace the frame that waits in the slot.
   */
  private void segmentFrames() {
    while (true) {
      CompletableFuture<Outcome> outcome = new CompletableFuture<>();
      Pending pending = new Pending(outcome, new CompletableFuture<>());
      try {
        Optional<LatestFrameSlot.NumberedFrame> next;
        synchronized (orderLock) {
          outcomes.put(pending);
          if (source.isLive()) {
            roomForNextFrame.join();
            roomForNextFrame = pending.leavesRoom;
          }
          next = slot.take();
        }
        if (next.isEmpty()) {
          outcome.complete(new WorkerEnded(/* failure= */ null));
          return;
        }
        outcome.complete(segmentFrame(next.get(), () -> makeRoomIfSinksKeepUp(pending)));
      } catch (Exception | Error e) {
        outcome.complete(new WorkerEnded(e));
        return;
      }
    }
  }

  private void makeRoomIfSinksKeepUp(Pending pending) {
    if (!sinksAreBusy) {
      pending.leavesRoom.complete(null);
    }
  }

  private Outcome segmentFrame(LatestFrameSlot.NumberedFrame numbered, Runnable nearlyDone) {
    try (ArrivedFrame frame = numbered.frame()) {
      try {
        Optional<Outcome> segmented =
            segmenter.segment(numbered.number(), frame, nearlyDone).map(Segmented::new);
        if (segmented.isEmpty()) {
          slot.countUnusable();
        }
        return segmented.orElseGet(PassedOver::new);
      } catch (BadInputException e) {
        boolean sourceWillRetry = frame.requestRetry(e);
        if (!sourceWillRetry) {
          slot.countUnusable();
          warnings.accept(Note.of(Note.Kind.SOURCE, e));
        }
        return new Refused(e);
      }
    }
  }

  /**
   * Takes every outcome, even after a failure, so that the workers end and all pixels are freed.
   */
  private void deliverOutcomes(List<FrameSink> sinks) {
    int runningWorkers = workerCount;
    while (runningWorkers > 0) {
      Outcome outcome = awaitNextOutcome(sinks);
      if (outcome instanceof Segmented segmented) {
        deliverFrame(segmented.finished(), sinks);
      } else if (outcome instanceof Refused refused && firstRefusal == null) {
        firstRefusal = refused.cause();
      } else if (outcome instanceof WorkerEnded ended) {
        runningWorkers--;
        Optional.ofNullable(ended.failure()).ifPresent(this::fail);
      }
    }
  }

  /**
   * Waits for the oldest frame that is being worked on, and meanwhile lets the sinks do their
   * periodic work.
   */
  private Outcome awaitNextOutcome(List<FrameSink> sinks) {
    while (true) {
      if (Thread.interrupted()) {
        interrupted = true;
        fail(new NadirException("interrupted"));
      }
      callSinks(sinks, FrameSink::doPeriodicWork);
      Pending oldest = outcomes.peek();
      if (oldest == null) {
        LockSupport.parkNanos(WORKER_POLL_NS);
        continue;
      }
      awaitAtMost(oldest.outcome, PERIODIC_WORK_MS);
      if (oldest.outcome.isDone()) {
        outcomes.remove().leavesRoom.complete(null);
        return oldest.outcome.join();
      }
    }
  }

  /** Waits until {@code future} is done or the time is over, and leaves the future as it is. */
  private static void awaitAtMost(CompletableFuture<?> future, long timeoutMs) {
    // A timeout completes the future that it is set on, so it is set on a second one.
    CompletableFuture<Void> doneOrTimedOut = future.thenRun(() -> {});
    doneOrTimedOut.completeOnTimeout(null, timeoutMs, TimeUnit.MILLISECONDS).join();
  }

  private void deliverFrame(FrameSegmenter.Finished finished, List<FrameSink> sinks) {
    SegmentedFrame frame = finished.frame();
    sinksAreBusy = true;
    callSinks(sinks, sink -> sink.accept(frame));
    sinksAreBusy = false;
    segmenter.release(finished);
    runUnlessFailed(
        () -> {
          frame.segmentation().doubts().forEach(doubtWarnings);
          stats.add(finished.startNs(), frame.logEntry().ageMs(), frame.segmentation());
          lastSegmentation = frame.segmentation().withoutDoubts();
        });
  }

  /**
   * Calls each sink. The calls are timed as the write stage, so that a disk that hangs shows as a
   * stuck stage in the {@link StageClock}. A service is restarted when a stage is stuck.
   */
  private void callSinks(List<FrameSink> sinks, Consumer<FrameSink> call) {
    runUnlessFailed(() -> stages.time(StageClock.Stage.WRITE, () -> sinks.forEach(call)));
  }

  private void runUnlessFailed(Runnable work) {
    if (firstFailure == null) {
      try {
        work.run();
      } catch (Exception | Error e) {
        // Checked exceptions too, as a callback in another JVM language may throw them.
        fail(e);
      }
    }
  }

  private void fail(Throwable failure) {
    if (firstFailure == null) {
      firstFailure = failure;
    }
    stop();
  }

  private void throwFirstFailure() {
    if (firstFailure instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    if (firstFailure instanceof Error error) {
      throw error;
    }
    if (firstFailure != null) {
      throw new NadirException(firstFailure.toString(), firstFailure);
    }
  }
}
