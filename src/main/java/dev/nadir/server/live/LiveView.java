package dev.nadir.server.live;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.core.ClassTotal;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Passwords;
import dev.nadir.message.Setting;
import dev.nadir.message.Vocabulary;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import dev.nadir.render.Overlay;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.stream.FrameLogEntry;
import dev.nadir.stream.FrameLogReader;
import dev.nadir.stream.FrameLoop;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.RunStats;
import dev.nadir.stream.RunStatsSummary;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.summary.ClassSummary;
import dev.nadir.summary.NoteSummary;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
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
   * @param newestAgeS the seconds since that frame was done
   * @param classes the frames' classes, with their shares of the newest
   * @param isOnTheGround whether the map comes by radio, with no frames
   * @param mapAgeS the seconds since the fused map last changed; null while there is none
   * @param mapVersion differs with each such change
   * @param figures the run's statistics; left out, as is {@code recentFps}, until the run has
   *     started
   */
  public record LiveState(
      String source,
      @Nullable String ended,
      @Nullable FrameLogEntry newest,
      List<String> notes,
      List<NoteSummary> typedNotes,
      List<FrameFootprint> footprints,
      @Nullable Double newestAgeS,
      List<ClassSummary> classes,
      boolean isOnTheGround,
      @Nullable Double mapAgeS,
      long mapVersion,
      @JsonUnwrapped @Nullable RunStatsSummary figures,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double recentFps) {}

  /** The ground that one frame shows, and the aircraft's place above it. Either may be unknown. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record FrameFootprint(
      long frame,
      FrameLogEntry.@Nullable Polygon geometry,
      @Nullable Double longitude,
      @Nullable Double latitude) {}

  private record Warning(Note note, long reportedAtNs) {}

  private final String sourceName;
  private final Vocabulary vocabulary;
  private final @Nullable LiveMap map;
  private final boolean isOnTheGround;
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
  private long newestAtNs;
  private List<ClassSummary> newestClasses = List.of();
  private @Nullable Window overlaySize;

  /** Guards the two fields below. It is not this object's lock, so encoding delays no frame. */
  private final Object jpegLock = new Object();

  private long framesPaintedAtLastJpeg;
  private byte[] lastJpeg = new byte[0];

  /**
   * A view of a source, or of what a radio brings.
   *
   * @param sourceName must hold no password; null on the ground, where there is no source
   * @param map null if the frames are not joined into one
   * @param vocabulary spells the settings in notes
   */
  public LiveView(@Nullable String sourceName, @Nullable LiveMap map, Vocabulary vocabulary) {
    this.sourceName = Objects.requireNonNullElse(sourceName, "The aircraft's radio");
    isOnTheGround = sourceName == null;
    this.map = map;
    this.vocabulary = vocabulary;
  }

  /** Shows the footprints that an earlier run left in the folder that this one carries on in. */
  public synchronized void recall(Path runFolder) {
    Path log = runFolder.resolve("frames.jsonl");
    if (Files.exists(log)) {
      FrameLogReader.read(log, this::addFootprint);
    }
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
    if (overlay == null || !frame.image().bounds().equals(overlaySize)) {
      overlaySize = frame.image().bounds();
      overlay = new Overlay(frame.image(), frame.legend());
    }
    picture = overlay.paintWithoutLegend(frame.image(), frame.mask());
    newestAtNs = System.nanoTime();
    newestClasses =
        ClassTotal.of(frame.legend(), frame.counts()).stream().map(ClassSummary::of).toList();
    newestEntry = frame.logEntry();
    recentEntries.add(frame.logEntry());
    if (recentEntries.size() > MAX_ENTRIES) {
      recentEntries.remove();
    }
    newestDoubts = frame.segmentation().doubts();
    framesPainted++;
    addFootprint(frame.logEntry());
  }

  private void addFootprint(FrameLogEntry entry) {
    if (entry.footprint() != null || entry.pose().latitude() != null) {
      footprints.add(
          new FrameFootprint(
              entry.frame(), entry.footprint(), entry.pose().longitude(), entry.pose().latitude()));
      if (footprints.size() > MAX_FOOTPRINTS) {
        footprints.remove();
      }
    }
  }

  /** The fused map, or the one that the radio has brought. */
  public LiveMap.Snapshot map() {
    if (map == null) {
      throw HttpProblem.notFound("the frames are not joined; start the server with ", Setting.MAP);
    }
    return map.snapshot();
  }

  /** The map's state of this version, if that is the one that was read last. */
  public Optional<LiveMap.Snapshot> mapAsItWas(long version) {
    return Optional.ofNullable(map)
        .flatMap(LiveMap::lastRead)
        .filter(read -> read.state().version() == version);
  }

  /** The log's latest entries whose frame number is above {@code after}. */
  public synchronized List<FrameLogEntry> entriesAfter(long after) {
    return recentEntries.stream().filter(entry -> entry.frame() > after).toList();
  }

  public synchronized Optional<RunStats.Snapshot> statistics() {
    return Optional.ofNullable(loop).map(FrameLoop::statistics);
  }

  /** The present state, with only the footprints of frames whose number is above {@code after}. */
  public synchronized LiveState state(long after) {
    warnings.removeIf(warning -> System.nanoTime() - warning.reportedAtNs() > WARNING_LIFETIME_NS);
    List<Note> notes = new ArrayList<>();
    warnings.forEach(warning -> notes.add(warning.note()));
    notes.addAll(newestDoubts);
    List<NoteSummary> typedNotes = NoteSummary.of(notes, this::toText);
    Optional<RunStats.Snapshot> statistics = statistics();
    long mapVersion = map == null ? 0 : map.changedAtMs();
    return new LiveState(
        sourceName,
        endReason,
        newestEntry,
        NoteSummary.texts(typedNotes),
        typedNotes,
        footprints.stream().filter(footprint -> footprint.frame() > after).toList(),
        newestEntry == null ? null : (System.nanoTime() - newestAtNs) / 1e9,
        newestClasses,
        isOnTheGround,
        mapVersion == 0 ? null : Math.max(0, System.currentTimeMillis() - mapVersion) / 1e3,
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
  public byte[] newestJpeg() {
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
