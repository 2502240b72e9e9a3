package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.message.Note;
import dev.nadir.stream.source.FrameOrigin;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.telemetry.DjiLog;
import dev.nadir.stream.telemetry.PoseSource;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A recorded video, of which every frame is delivered. Poses come from its KLV telemetry, or from
 * subtitles beside it or in it.
 */
final class VideoFile implements FrameSource {
  /**
   * A frame's KLV may come a little after it in the file, so decoding stays this many packets
   * behind reading.
   */
  private static final int KLV_READ_AHEAD_PACKETS = 30;

  private final String name;
  private final VideoInput input;
  private final @Nullable Path file;
  private Recording recording = Recording.NONE;
  private long statedFrames;

  /**
   * Checks at once that {@code file} is a video. It is null for standard input, which can be read
   * only once.
   */
  VideoFile(String name, VideoInput input, @Nullable Path file) {
    this.name = name;
    this.input = input;
    this.file = file;
    if (file != null) {
      recording = Recording.of(file);
      try (Demuxer demuxer = open(() -> true, warning -> {})) {
        statedFrames = demuxer.video().nb_frames();
      }
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public boolean isLive() {
    return false;
  }

  @Override
  public void markDone(FrameOrigin origin) {
    recording = recording.withDone(origin);
  }

  @Override
  public OptionalLong frameCount() {
    return statedFrames > 0 && recording.doneUpToS() < 0
        ? OptionalLong.of(statedFrames)
        : OptionalLong.empty();
  }

  private Demuxer open(BooleanSupplier keepGoing, Consumer<Note> warnings) {
    try {
      return new Demuxer(input, keepGoing, warnings);
    } catch (FfmpegException e) {
      throw unreadable(e);
    }
  }

  private BadInputException unreadable(FfmpegException cause) {
    return new BadInputException(name, "cannot be read as video: " + cause.getMessage());
  }

  @Override
  public void read(LatestFrameSlot slot, WarningFilter warnings) {
    if (recording.doneUpToS() >= 0) {
      warnings.accept(
          Note.of(
              Note.Kind.PROGRESS,
              name,
              String.format(
                  Locale.ROOT,
                  ": the log already has its frames up to %.2f s, so those are not repeated",
                  recording.doneUpToS())));
    }
    Deque<Packet> undecoded = new ArrayDeque<>();
    try (Demuxer demuxer = open(() -> true, warnings);
        Decoder decoder =
            new Decoder(demuxer, this, recording, telemetry(demuxer, warnings), slot, warnings)) {
      for (Packet packet; slot.isOpen() && (packet = next(demuxer, warnings)) != null; ) {
        undecoded.add(packet);
        if (undecoded.size() > KLV_READ_AHEAD_PACKETS || !demuxer.hasKlv()) {
          decoder.decode(undecoded.remove());
        }
      }
      while (slot.isOpen() && !undecoded.isEmpty()) {
        decoder.decode(undecoded.remove());
      }
      decoder.drain();
      if (decoder.framesDelivered() == 0 && slot.isOpen()) {
        throw new FfmpegException("it holds no whole frame");
      }
    } catch (FfmpegException e) {
      throw unreadable(e);
    } finally {
      undecoded.forEach(Packet::close);
    }
  }

  private @Nullable Packet next(Demuxer demuxer, WarningFilter warnings) {
    try {
      return demuxer.next();
    } catch (FfmpegException e) {
      warnings.accept(Note.of(Note.Kind.SOURCE, name, ": the rest of it cannot be read: ", e));
      return null;
    }
  }

  /** The video's own KLV telemetry, and where that has no position, its subtitles. */
  private PoseSource telemetry(Demuxer demuxer, WarningFilter warnings) {
    Optional<Path> djiLog = Optional.ofNullable(file).flatMap(DjiLog::beside);
    if (djiLog.isPresent()) {
      try {
        return demuxer.klv().orElse(DjiLog.read(djiLog.get()));
      } catch (BadInputException e) {
        warnings.accept(Note.of(Note.Kind.TELEMETRY, e, "; going on without it"));
      }
    }
    if (file == null) {
      return demuxer.klv();
    }
    try (Demuxer again = open(() -> true, warning -> {})) {
      return DjiLog.fromSubtitles(again.readSubtitles())
          .map(demuxer.klv()::orElse)
          .orElse(demuxer.klv());
    } catch (FfmpegException damaged) {
      // Reading the frames reports the damage.
      return demuxer.klv();
    }
  }
}
