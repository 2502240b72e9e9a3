package dev.nadir.flight;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.flightmap.DelayedPoses;
import dev.nadir.flightmap.FlightMap;
import dev.nadir.flightmap.MapOptions;
import dev.nadir.flightmap.MapSummary;
import dev.nadir.mavlink.Companion;
import dev.nadir.mavlink.MessageType;
import dev.nadir.message.Note;
import dev.nadir.radio.MapSender;
import dev.nadir.radio.StatusSender;
import dev.nadir.stream.FrameLoop;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.LoopOptions;
import dev.nadir.stream.RecordingRun;
import dev.nadir.stream.RunOutputs;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.WarningFilter;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A {@link RecordingRun} with, if they are asked for, poses from an autopilot, a map, and reports
 * down the radio. It runs once, and any thread may stop it.
 */
public final class FlightRun {
  /**
   * How long a finished map is still sent, unless the ground confirms it sooner or the run was
   * stopped.
   */
  private static final long LAST_SENDING_NS = 60_000_000_000L;

  /** What a finished run did. */
  public record Result(RecordingRun.Result frames, Optional<MapSummary> map) {}

  private final FrameSource source;
  private final RunOutputs outputs;
  private final LoopOptions loopOptions;
  private final @Nullable AutopilotOptions autopilot;
  private final @Nullable MapOptions mapOptions;
  private final WarningFilter warnings;
  private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();
  private final StatusSender status = new StatusSender();
  private volatile @Nullable MapSender mapSender;
  private @Nullable FlightMap map;

  /** {@code listener} gets the run's warnings, from any thread. */
  public FlightRun(
      FrameSource source,
      RunOutputs outputs,
      LoopOptions loopOptions,
      @Nullable AutopilotOptions autopilot,
      @Nullable MapOptions mapOptions,
      Consumer<Note> listener) {
    this.source = source;
    this.outputs = outputs;
    this.loopOptions = mapOptions == null ? loopOptions : loopOptions.forMap();
    this.autopilot = autopilot;
    this.mapOptions = mapOptions;
    warnings = new WarningFilter(listener);
    if (autopilot != null && autopilot.isLog() && source.isLive()) {
      throw new BadInputException(
          autopilot.address(),
          "is a recording, and " + source.name() + " is live; give the autopilot's link");
    }
    if (mapOptions != null) {
      mapOptions.check();
    }
  }

  /** Runs as {@link RecordingRun#run} does. */
  @SuppressWarnings("FutureReturnValueIgnored") // Stopping a run cannot fail.
  public Result run(Supplier<SegmentationCore> core, Function<FrameLoop, FrameSink> observer) {
    try (Companion link =
        autopilot == null || autopilot.isLog()
            ? null
            : autopilot.connect(Companion.Role.AIRCRAFT, warnings)) {
      Optional<DelayedPoses> poses =
          Optional.ofNullable(autopilot)
              .map(
                  options ->
                      new DelayedPoses(
                          link == null
                              ? new LoggedPoses(options, source, warnings)
                              : new LivePoses(link.autopilot(), options.mount()),
                          options.delayS()));
      if (link != null) {
        link.addSender(() -> sendDue(link));
        link.listen(
            message -> Optional.ofNullable(mapSender).ifPresent(sender -> sender.receive(message)));
      }
      RecordingRun run =
          new RecordingRun(
              source, outputs, poses.map(loopOptions::withPoses).orElse(loopOptions), warnings);
      stopRequested.thenRun(run::stop);
      RecordingRun.Result frames =
          run.run(
              core,
              opened -> openMap(opened, poses, link != null),
              loop -> status.and(observer.apply(loop)));
      finishSending();
      return new Result(frames, Optional.ofNullable(map).flatMap(FlightMap::summary));
    }
  }

  private @Nullable FlightMap openMap(
      SegmentationCore core, Optional<DelayedPoses> poses, boolean hasRadio) {
    if (mapOptions == null) {
      return null;
    }
    core.requireScores();
    MapSender sender = hasRadio ? new MapSender(core.legend()) : null;
    mapSender = sender;
    map =
        new FlightMap(
            mapOptions,
            core.legend(),
            source.isLive(),
            poses,
            sender == null ? (grid, tile, classes) -> {} : sender::update,
            warnings);
    return map;
  }

  /** The map gets what the status leaves of the cap. */
  private void sendDue(Companion link) {
    MapSender sender = mapSender;
    if (status.sendDue(link) && sender != null) {
      sender.sendNext(payload -> link.trySend(MessageType.TUNNEL, payload));
    }
  }

  private void finishSending() {
    MapSender sender = mapSender;
    long endNs = System.nanoTime() + LAST_SENDING_NS;
    if (sender != null && !stopRequested.isDone()) {
      warnings.accept(
          Note.of(
              Note.Kind.PROGRESS, "Sending the finished map down the link, for up to a minute."));
    }
    while (sender != null
        && !sender.isDelivered()
        && !stopRequested.isDone()
        && endNs - System.nanoTime() > 0) {
      LockSupport.parkNanos(50_000_000);
    }
  }

  /** Asks the run to end after the frames that it has begun. */
  public void stop() {
    stopRequested.complete(null);
  }
}
