package dev.nadir.flight;

import dev.nadir.flightmap.DelayedPoses;
import dev.nadir.geo.Pose;
import dev.nadir.mavlink.FlightLog;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.PhotoSource;
import dev.nadir.stream.telemetry.FrameTime;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Gives recorded photos and video their poses from a flight log. Thread-safe. */
final class LoggedPoses implements DelayedPoses.History {
  private final FlightLog log;
  private final AutopilotOptions options;
  private final LoggedPhotos photos;
  private final Consumer<Note> warnings;
  private final Map<Path, Double> photoTimesS = new ConcurrentHashMap<>();

  LoggedPoses(AutopilotOptions options, FrameSource source, Consumer<Note> warnings) {
    this.options = options;
    this.warnings = warnings;
    log = FlightLog.read(Path.of(options.address()), options.signing());
    photos =
        new LoggedPhotos(
            log, source instanceof PhotoSource folder ? folder.photos() : List.of(), warnings);
  }

  @Override
  public Pose poseBefore(FrameTime time, double seconds) {
    Path photo = time.photo();
    double timeS =
        (photo != null ? photoTimesS.computeIfAbsent(photo, photos::timeOf) : videoTimeS(time))
            - seconds;
    if (Double.isNaN(timeS)) {
      warnings.accept(
          Note.about(
              log.file(),
              Note.Kind.TELEMETRY,
              "a photo has no time in its tags or its name, and no camera message names it"));
      return Pose.UNKNOWN;
    }
    Pose pose = log.track().poseAt(timeS, options.mount());
    if (Math.max(log.startS() - timeS, timeS - log.endS()) > 5) {
      warnings.accept(
          Note.about(
              log.file(),
              Note.Kind.TELEMETRY,
              "runs from " + toInstant(log.startS()) + " to " + toInstant(log.endS()),
              ", and some frames are from another time. Check that it is this flight's; ",
              photo != null ? Setting.DELAY : Setting.START_TIME,
              " corrects a camera's clock"));
    }
    return pose;
  }

  private static Instant toInstant(double unixS) {
    return Instant.ofEpochSecond((long) Math.max(0, Math.min(1e11, unixS)));
  }

  private double videoTimeS(FrameTime time) {
    Instant start = options.videoStart();
    if (start != null) {
      return start.toEpochMilli() / 1e3 + time.videoTimeS();
    }
    if (Double.isNaN(time.unixS())) {
      warnings.accept(
          Note.about(
              log.file(),
              Note.Kind.TELEMETRY,
              "the video does not say when it began, so it is taken to begin with this log; if it"
                  + " did not, give ",
              Setting.START_TIME));
    }
    return Pose.firstKnown(time.unixS(), log.startS() + time.videoTimeS());
  }
}
