package dev.nadir.stream;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Note;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.video.Destination;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A {@link FrameLoop} together with the outputs that it writes: the result folder, the overlay
 * video and the overlay stream. It runs once. Any thread may stop it, also before it has started.
 */
public final class RecordingRun {
  /**
   * What a finished run did.
   *
   * @param lastSegmentation how the last frame went through the pipeline, without its doubts (notes
   *     that say that the map may be wrong)
   * @param video the overlay video's file, which has a number if the requested name was taken
   * @param linesLost how many lines of the log could not be written
   */
  public record Result(
      SegmentationInfo lastSegmentation,
      RunStats.Snapshot statistics,
      @Nullable Path folder,
      @Nullable Path video,
      long linesLost) {}

  private final FrameSource source;
  private final RunOutputs outputs;
  private final LoopOptions options;
  private final WarningFilter warnings;
  private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();

  /** {@code listener} gets the run's warnings and the frames' doubts, from any thread. */
  public RecordingRun(
      FrameSource source, RunOutputs outputs, LoopOptions options, Consumer<Note> listener) {
    this.source = source;
    this.outputs = outputs;
    this.options = options;
    warnings = new WarningFilter(listener);
  }

  /**
   * Runs until the source ends, a limit is reached or {@link #stop} is called, and closes the
   * outputs.
   *
   * @param core is asked for once the outputs are open, so that a folder that is in use is refused
   *     before a model is loaded. The caller closes it.
   * @param observer makes one more sink, such as a status line, which may read the loop's
   *     statistics
   */
  public Result run(Supplier<SegmentationCore> core, Function<FrameLoop, FrameSink> observer) {
    return run(core, opened -> null, observer);
  }

  /** The same, with a map, if {@code openMap} gives one. It is called once the folder is locked. */
  @SuppressWarnings("FutureReturnValueIgnored") // Stopping a loop cannot fail.
  public Result run(
      Supplier<SegmentationCore> core,
      Function<SegmentationCore, @Nullable MapSink> openMap,
      Function<FrameLoop, FrameSink> observer) {
    DiskReserve reserve = new DiskReserve((long) outputs.reserveMb() << 20, warnings);
    try (ResultFolder folder = openFolder(reserve);
        OverlayVideo video = openVideo(reserve);
        OverlayStream stream = openStream()) {
      long firstNumber = folder == null ? 0 : folder.nextNumber();
      SegmentationCore opened = core.get();
      FrameLoop loop = new FrameLoop(source, opened, options, firstNumber, warnings);
      stopRequested.thenRun(loop::stop);
      try (MapSink map = openMap.apply(opened)) {
        loop.run(
            Stream.of(map, folder, video, stream, observer.apply(loop))
                .filter(Objects::nonNull)
                .toList());
        if (map != null && folder != null) {
          folder.rewriteFootprints(map.finish());
        }
      }
      return new Result(
          loop.lastSegmentation(),
          loop.statistics(),
          outputs.folder(),
          video == null ? null : video.file(),
          folder == null ? 0 : folder.linesLost());
    }
  }

  /** Asks the run to end after the frames that it has begun. */
  public void stop() {
    stopRequested.complete(null);
  }

  private @Nullable ResultFolder openFolder(DiskReserve reserve) {
    Path folder = outputs.folder();
    return folder == null
        ? null
        : new ResultFolder(folder, outputs.maskExtension(), reserve, source::markDone);
  }

  private @Nullable OverlayVideo openVideo(DiskReserve reserve) {
    Path file = outputs.video();
    return file == null
        ? null
        : new OverlayVideo(file, outputs.overwriteVideo(), outputs.bitrateKbit(), reserve);
  }

  private @Nullable OverlayStream openStream() {
    String url = outputs.streamUrl();
    return url == null
        ? null
        : new OverlayStream(
            Destination.address(url).withBitrateKbit(outputs.bitrateKbit()), warnings);
  }
}
