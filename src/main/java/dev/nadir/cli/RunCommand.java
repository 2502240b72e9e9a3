package dev.nadir.cli;

import dev.nadir.core.SegmentationCore;
import dev.nadir.flight.FlightRun;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.stream.FrameLoop;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.stream.source.FrameSource;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code nadir run}: segments each frame of a source, and shows a status line meanwhile. */
@Command(
    name = "run",
    description = {
      "Map a camera, a stream, a video or a growing folder, frame by frame.",
      "Ctrl-C or SIGTERM ends the run."
    })
final class RunCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "SOURCE",
      description =
          "A video, a folder of photos, rtsp://..., udp://..., /dev/videoN, or - for a pipe.")
  private String sourceName;

  @Mixin private RunFlags runFlags;
  @Mixin private SegmentFlags segmentFlags;
  @Mixin private Console console;

  @Override
  public Integer call() {
    // The core is opened late, and the thread that sends heartbeats to systemd reads it.
    AtomicReference<SegmentationCore> core = new AtomicReference<>();
    try (StopSignals signals = new StopSignals();
        ServiceWatchdog watchdog = new ServiceWatchdog(() -> Stream.ofNullable(core.get()));
        StatusLine status = console.status();
        ProgressBar bar = console.progress("frames")) {
      Model model = segmentFlags.model(console);
      SegmentOptions options = segmentFlags.options(console);
      FrameSource source = runFlags.openSource(sourceName, options.readOptionsFor(model));
      FlightRun run =
          runFlags.newRun(
              source,
              note ->
                  status.clearFor(
                      () -> {
                        bar.close();
                        console.note(note);
                      }));
      signals.onStop(run::stop);
      FlightRun.Result result =
          run.run(
              () -> {
                core.set(SegmentationCore.open(model, options));
                return core.get();
              },
              loop -> progressOf(loop, source.frameCount(), status, bar).and(this::printIfAsked));
      RunSummary summary =
          new RunSummary(model, source.name(), result.frames(), result.map().orElse(null));
      status.close();
      bar.close();
      if (runFlags.printsLog()) {
        summary.lines().forEach(console::note);
      } else {
        console.result(summary.json(), summary.lines());
      }
      return result.frames().linesLost() == 0 ? 0 : Main.FAILED;
    } finally {
      Optional.ofNullable(core.get()).ifPresent(SegmentationCore::close);
    }
  }

  private void printIfAsked(SegmentedFrame frame) {
    if (runFlags.printsLog()) {
      console.printJson(frame.logEntry());
    }
  }

  /** A bar if the number of frames is known, and otherwise a status line. */
  private static FrameSink progressOf(
      FrameLoop loop, OptionalLong frames, StatusLine status, ProgressBar bar) {
    if (frames.isEmpty()) {
      return new StatusUpdater(loop, status, System.nanoTime());
    }
    bar.update(0, frames.getAsLong());
    return frame ->
        bar.update(
            Math.min(frames.getAsLong(), loop.statistics().framesIn() + 1), frames.getAsLong());
  }

  /** Keeps the status line up to date, also while no frames come. */
  private record StatusUpdater(FrameLoop loop, StatusLine status, long startNs)
      implements FrameSink {
    @Override
    public void accept(SegmentedFrame frame) {}

    @Override
    public void doPeriodicWork() {
      long elapsedNs = System.nanoTime() - startNs;
      if (status.isDue(elapsedNs)) {
        status.show(elapsedNs, RunSummary.statusText(loop.statistics()));
      }
    }
  }
}
