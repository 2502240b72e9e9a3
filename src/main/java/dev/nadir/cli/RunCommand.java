package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.files.OutputFile;
import dev.nadir.model.Model;
import dev.nadir.stream.DiskReserve;
import dev.nadir.stream.Flight;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.Mapped;
import dev.nadir.stream.OverlayStream;
import dev.nadir.stream.OverlayVideo;
import dev.nadir.stream.ResultFolder;
import dev.nadir.stream.source.Inbox;
import dev.nadir.stream.source.Source;
import dev.nadir.stream.source.Warnings;
import dev.nadir.stream.video.Destination;
import dev.nadir.tiling.Segmenter;
import dev.nadir.tiling.TilingOptions;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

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

  @Option(
      names = {"-o", "--output"},
      order = 1,
      paramLabel = "DIR",
      description = "The folder for frames.jsonl and the footprints. A later run carries on in it.")
  private @Nullable Path folder;

  @Option(names = "--masks", order = 2, description = "Also write each frame's mask, to DIR/masks.")
  private boolean masks;

  @Option(
      names = "--format",
      order = 3,
      paramLabel = "tif|png",
      description = "The masks' format. Default: tif.")
  private String format = "tif";

  @Option(
      names = "--video",
      order = 4,
      paramLabel = "FILE",
      description = "Also write the overlay as a video: .mp4, .mov, .mkv or .ts.")
  private @Nullable Path video;

  @Option(
      names = "--stream",
      order = 5,
      paramLabel = "URL",
      description = "Also send the overlay to a udp://, tcp:// or rtsp:// address.")
  private @Nullable String stream;

  @Option(
      names = "--reserve",
      order = 6,
      paramLabel = "MB",
      description = "Stop masks and video when the disk has less free. Default: 200.")
  private int reserveMb = 200;

  @Option(
      names = "--max-frames",
      order = 8,
      paramLabel = "N",
      description = "End after this many frames.")
  private long maxFrames = Long.MAX_VALUE;

  @Option(
      names = "--duration",
      order = 8,
      paramLabel = "S",
      description = "End after this many seconds.")
  private double durationS = Double.POSITIVE_INFINITY;

  @Option(
      names = "--force",
      order = 91,
      description = "Replace an existing video. Without it, the new one gets a number.")
  private boolean force;

  @Mixin private SourceFlags camera;
  @Mixin private EngineFlags engine;
  @Mixin private TilingFlags tiling;
  @Mixin private ReadingFlags reading;
  @Mixin private Console console;

  @Override
  public Integer call() {
    check();
    try (StopSignals signals = new StopSignals();
        StatusLine status = console.status()) {
      Warnings warnings = new Warnings(status::say);
      DiskReserve reserve = new DiskReserve((long) reserveMb << 20, warnings);
      Destination receiver = stream == null ? null : Destination.address(stream);
      Source source =
          camera.open(
              sourceName, Objects.requireNonNullElse(folder, Path.of("")), reading.reading());
      Model model = engine.model(console);
      TilingOptions tiles = tiling.options();
      RunSummary summary;
      try (ResultFolder results =
              folder == null
                  ? null
                  : new ResultFolder(folder, masks ? format : null, reserve, source::remember);
          OverlayVideo recording = video == null ? null : new OverlayVideo(video, force, reserve);
          OverlayStream sending = receiver == null ? null : new OverlayStream(receiver, warnings);
          Segmenter segmenter = Segmenter.open(model, engine.options(console), tiles)) {
        Inbox inbox =
            new Inbox(source.isLive(), results == null ? 0 : results.nextNumber(), maxFrames);
        Flight flight = new Flight(source, inbox, segmenter, camera.lens(), warnings);
        signals.onStop(inbox::close);
        flight.run(
            Stream.of(results, recording, sending, new Watcher(flight, inbox, status))
                .filter(Objects::nonNull)
                .toList());
        summary =
            new RunSummary(
                model,
                source.name(),
                flight.lastRun(),
                flight.figures(),
                folder,
                recording == null ? null : recording.file(),
                results == null ? 0 : results.linesLost());
      }
      status.close();
      console.result(summary.json(), summary.lines());
      return summary.linesLost() == 0 ? 0 : Main.FAILED;
    }
  }

  private void check() {
    if (masks && folder == null) {
      throw new BadInputException("--masks needs a folder; add -o DIR");
    }
    if (maxFrames < 1 || !(durationS > 0) || reserveMb < 0) {
      throw new BadInputException(
          "--max-frames and --duration must be above 0, and --reserve at least 0");
    }
    if (!format.matches("tif|png")) {
      throw new BadInputException("--format must be tif or png, not '" + format + "'");
    }
    if (video != null) {
      Destination.file(video);
      OutputFile.requireDistinct(video, Path.of(sourceName), "source");
    }
  }

  /** Shows the status, and keeps the time limit. */
  private final class Watcher implements FrameSink {
    private final Flight flight;
    private final Inbox inbox;
    private final StatusLine status;
    private final long startNs = System.nanoTime();

    Watcher(Flight flight, Inbox inbox, StatusLine status) {
      this.flight = flight;
      this.inbox = inbox;
      this.status = status;
    }

    @Override
    public void accept(Mapped frame) {}

    @Override
    public void tick() {
      long elapsedNs = System.nanoTime() - startNs;
      if (elapsedNs / 1e9 >= durationS) {
        inbox.close();
      }
      if (status.isDue(elapsedNs)) {
        status.show(elapsedNs, RunSummary.status(flight.figures()));
      }
    }
  }
}
