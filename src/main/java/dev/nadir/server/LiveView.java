package dev.nadir.server;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Passwords;
import dev.nadir.message.Vocabulary;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.render.Overlay;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.stream.FrameLogEntry;
import dev.nadir.stream.FrameLoop;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.RunStats;
import dev.nadir.stream.RunStatsSummary;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.summary.NoteSummary;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.jspecify.annotations.Nullable;

/**
 * What the page shows of a live source: the newest frame, the footprints and the run's statistics.
 * Browsers poll it and take what is there, so the pipeline never waits for a browser. Thread-safe.
 */
public final class LiveView implements FrameSink {
  private static final int MAX_FOOTPRINTS = 5000;
  private static final int MAX_WARNINGS = 5;
  private static final int MAX_ENTRIES = 1000;

  /** A fault that lasts is reported again each minute, so an older warning than this is over. */
  private static final long WARNING_LIFETIME_NS = Duration.ofSeconds(70).toNanos();

  /**
   * The answer to one poll.
   *
   * @param ended why no more frames will come; null while they may
   * @param newest the newest frame's entry in the log; null before the first frame
   * @param notes the run's recent warnings, and then the newest frame's doubts (notes that say that
   *     the map may be wrong)
   * @param typedNotes the same notes, with their kinds
   * @param mapAgeS on the ground, the seconds since the radio last changed the map; null before
   *     that
   * @param mapVersion rises with each such change
   * @param figures the run's statistics; left out, as is {@code recentFps}, until the run has
   *     started
   */
  public record State(
      String source,
      @Nullable String ended,
      @Nullable FrameLogEntry newest,
      List<String> notes,
      List<NoteSummary> typedNotes,
      List<FrameFootprint> footprints,
      @Nullable Double mapAgeS,
      long mapVersion,
      @JsonUnwrapped @Nullable RunStatsSummary figures,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double recentFps) {}

  /** The ground that one frame shows. */
  public record FrameFootprint(long frame, FrameLogEntry.Polygon geometry) {}

  private record Warning(Note note, long reportedAtNs) {}

  private final String sourceName;
  private final Vocabulary vocabulary;
  private final Deque<FrameFootprint> footprints = new ArrayDeque<>();
  private final Deque<Warning> warnings = new ArrayDeque<>();
  private @Nullable FrameLoop loop;
  private @Nullable FrameLogEntry newestEntry;
  private List<Note> newestDoubts = List.of();
  private @Nullable Overlay overlay;
  private @Nullable PixelBuffer picture;
  private @Nullable String endReason;
  private long framesPainted;
  private final Deque<FrameLogEntry> recentEntries = new ArrayDeque<>();
  private @Nullable Path mapPreview;
  private long mapShownAtNs;
  private long mapVersion;

  /** Guards the two fields below. It is not this object's lock, so encoding delays no frame. */
  private final Object jpegLock = new Object();

  private long framesPaintedAtLastJpeg;
  private byte[] lastJpeg = new byte[0];

  /** {@code sourceName} must hold no password. {@code vocabulary} spells the settings in notes. */
  public LiveView(String sourceName, Vocabulary vocabulary) {
    this.sourceName = sourceName;
    this.vocabulary = vocabulary;
  }

  /** Shows this loop's statistics from now on. Returns this view, to be the loop's sink. */
  public synchronized LiveView follow(FrameLoop startedLoop) {
    loop = startedLoop;
    return this;
  }

  /** Shows why no more frames will come. {@code reason} is text, a message or an exception. */
  public synchronized void end(Object reason) {
    endReason = toText(Message.of(reason));
  }

  /**
   * Shows a warning of the run, such as that its camera is lost, until the source recovers or the
   * warning is no longer repeated. Doubts are ignored here, as each frame brings its own.
   */
  public synchronized void showWarning(Note note) {
    if (note.kind() == Note.Kind.PROGRESS) {
      warnings.removeIf(warning -> warning.note().kind() == Note.Kind.SOURCE);
    } else if (!note.kind().isDoubt()) {
      warnings.removeIf(warning -> warning.note().equals(note));
      warnings.add(new Warning(note, System.nanoTime()));
      if (warnings.size() > MAX_WARNINGS) {
        warnings.remove();
      }
    }
  }

  @Override
  public synchronized void accept(SegmentedFrame frame) {
    if (overlay == null) {
      overlay = new Overlay(frame.image(), frame.legend());
    }
    picture = overlay.paint(frame.image(), frame.mask(), frame.counts());
    newestEntry = frame.logEntry();
    recentEntries.add(frame.logEntry());
    if (recentEntries.size() > MAX_ENTRIES) {
      recentEntries.remove();
    }
    newestDoubts = frame.segmentation().doubts();
    framesPainted++;
    FrameLogEntry.Polygon footprint = frame.logEntry().footprint();
    if (footprint != null) {
      footprints.add(new FrameFootprint(frame.number(), footprint));
      if (footprints.size() > MAX_FOOTPRINTS) {
        footprints.remove();
      }
    }
  }

  /** Shows a picture of the map that a radio has brought. */
  public synchronized void showMap(Path preview) {
    mapPreview = preview;
    mapShownAtNs = System.nanoTime();
    mapVersion++;
  }

  synchronized Optional<Path> mapPreview() {
    return Optional.ofNullable(mapPreview);
  }

  /** The log's latest entries whose frame number is above {@code after}. */
  synchronized List<FrameLogEntry> entriesAfter(long after) {
    return recentEntries.stream().filter(entry -> entry.frame() > after).toList();
  }

  synchronized Optional<RunStats.Snapshot> statistics() {
    return Optional.ofNullable(loop).map(FrameLoop::statistics);
  }

  /** The present state, with only the footprints of frames whose number is above {@code after}. */
  synchronized State state(long after) {
    warnings.removeIf(warning -> System.nanoTime() - warning.reportedAtNs() > WARNING_LIFETIME_NS);
    List<Note> notes = new ArrayList<>();
    warnings.forEach(warning -> notes.add(warning.note()));
    notes.addAll(newestDoubts);
    List<NoteSummary> typedNotes = NoteSummary.of(notes, this::toText);
    Optional<RunStats.Snapshot> statistics = statistics();
    return new State(
        sourceName,
        endReason,
        newestEntry,
        NoteSummary.texts(typedNotes),
        typedNotes,
        footprints.stream().filter(footprint -> footprint.frame() > after).toList(),
        mapPreview == null ? null : (System.nanoTime() - mapShownAtNs) / 1e9,
        mapVersion,
        statistics.map(RunStatsSummary::from).orElse(null),
        statistics.map(RunStats.Snapshot::recentFps).orElse(null));
  }

  private String toText(Message message) {
    return Passwords.hide(message.in(vocabulary));
  }

  /**
   * The newest frame's overlay. It is encoded when a browser first asks, and kept for the others.
   */
  byte[] newestJpeg() {
    synchronized (jpegLock) {
      try (PointerScope scope = OpenCv.scope()) {
        Mat bgr = new Mat();
        synchronized (this) {
          if (picture == null) {
            throw new HttpProblem(404, "no frame has come yet");
          }
          if (framesPaintedAtLastJpeg == framesPainted) {
            return lastJpeg;
          }
          framesPaintedAtLastJpeg = framesPainted;
          opencv_imgproc.cvtColor(picture.asMat(), bgr, opencv_imgproc.COLOR_RGB2BGR);
        }
        lastJpeg = OpenCv.encode(bgr, "jpg");
        return lastJpeg;
      }
    }
  }
}
