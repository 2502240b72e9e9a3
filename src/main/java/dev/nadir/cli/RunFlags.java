package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.flight.FlightRun;
import dev.nadir.flight.GroundStation;
import dev.nadir.message.Note;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.stream.LoopOptions;
import dev.nadir.stream.RunOutputs;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.PhotoSource;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The flags, shared by {@code run} and {@code serve}, that say how a source is read, when the run
 * ends and where its results go.
 */
final class RunFlags {
  @Option(
      names = {"-o", "--output"},
      order = 1,
      paramLabel = "DIR",
      description =
          "The folder for frames.jsonl and the footprints. A later run carries on in it. With -,"
              + " the log goes to standard output.")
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
      description = "Also send the overlay to a udp://, rtp://, tcp:// or rtsp:// address.")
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
      description = "Replace existing files. Without it, a new video gets a number.")
  private boolean force;

  @Option(
      names = "--bitrate",
      order = 5,
      paramLabel = "KBIT",
      description = "The overlay's kilobits a second. Default: 3 bits for each pixel.")
  private int bitrateKbit;

  @Option(
      names = "--once",
      order = 8,
      description = "For a folder: end when the photos that are there are done.")
  private boolean once;

  @Mixin private CameraFlags camera;
  @Mixin private MapFlags map;
  @Mixin private AutopilotFlags autopilot;

  /** Checks every flag, and then opens the source. */
  FrameSource openSource(String sourceName, ReadOptions readOptions) {
    loopOptions();
    FrameSource source = outputs().openSource(sourceName, camera.frameFormat(), readOptions);
    if (once && source instanceof PhotoSource photos) {
      photos.endWhenDone();
    } else if (once && source.isLive()) {
      throw new BadInputException(
          "--once is for a folder or a file, and " + source.name() + " is live");
    }
    return source;
  }

  /** Refuses the flags that mean nothing without a source. */
  void refuseWithoutSource() {
    if ((folder != null && autopilot.options() == null)
        || map.options(folder, force) != null
        || masks
        || video != null
        || stream != null
        || maxFrames != Long.MAX_VALUE
        || Double.isFinite(durationS)) {
      throw new BadInputException(
          "-o, --map, --masks, --video, --stream, --max-frames and --duration need a SOURCE");
    }
  }

  /** The run that these flags describe. {@code listener} gets its warnings. */
  FlightRun newRun(FrameSource source, Consumer<Note> listener) {
    return new FlightRun(
        source,
        outputs(),
        loopOptions(),
        autopilot.options(),
        map.options(outputs().folder(), force),
        listener);
  }

  /** Whether {@code --mavlink} is given. */
  boolean hasAutopilot() {
    return autopilot.options() != null;
  }

  /** The folder of {@code -o}; null without one. */
  @Nullable Path folder() {
    return folder;
  }

  /** Whether {@code --map} is given. */
  boolean joinsFrames() {
    return map.options(folder, force) != null;
  }

  /** Starts to receive a map from the link, into a folder. */
  GroundStation openGroundStation(Path mapFolder, Consumer<Note> listener) {
    return new GroundStation(
        Objects.requireNonNull(autopilot.options()), mapFolder, force, listener);
  }

  private LoopOptions loopOptions() {
    return LoopOptions.DEFAULTS.withLimits(maxFrames, durationS).withCamera(camera.overrides());
  }

  /** Whether {@code -o -} asks for the log on standard output, in place of a folder. */
  boolean printsLog() {
    return Path.of("-").equals(folder);
  }

  private RunOutputs outputs() {
    // A path has only one slash where an address has two.
    if (folder != null
        && folder.toString().matches("(?i)(udp|tcp|rtsps?|rtmps?|rtp|srt|https?):/.*")) {
      throw new BadInputException(
          "-o takes a folder; to send the overlay to an address, use --stream");
    }
    Path resultFolder = printsLog() ? null : folder;
    if (masks && resultFolder == null) {
      throw new BadInputException("--masks needs a folder; add -o DIR");
    }
    if (!format.matches("tif|png")) {
      throw new BadInputException("--format must be tif or png, not '" + format + "'");
    }
    return new RunOutputs(
        resultFolder, masks ? format : null, video, force, stream, reserveMb, bitrateKbit);
  }
}
