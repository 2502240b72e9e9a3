package dev.nadir.stream.telemetry;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SiblingFiles;
import dev.nadir.geo.Pose;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The poses in the subtitle file (.srt) that a DJI aircraft writes beside a video or into it, or in
 * Autel's (.ass). Each subtitle, or cue, has a time span and the text that {@link DjiCue} reads.
 * Immutable.
 */
public final class DjiLog implements PoseSource {
  public static final int MAX_BYTES = 128 << 20;
  private static final int MAX_CUE_CHARS = 4096;
  private static final String CLOCK = "(?<!\\d)(\\d{1,3}):(\\d\\d):(\\d\\d)[,.](\\d{2,3})";
  private static final Pattern TIMING = Pattern.compile(CLOCK + "\\h*+(?:-->|,)\\h*+" + CLOCK);
  private static final int START_GROUP = 1;
  private static final int END_GROUP = 5;

  /**
   * How far a frame may be from a cue and still get its pose. Some logs start a second into their
   * video.
   */
  private static final double MAX_GAP_S = 1;

  /**
   * Cue times are rounded to the millisecond, so a frame may seem to come this much before its cue.
   */
  private static final double ROUNDING_S = 0.001;

  /** One cue, as a video holds it. */
  public record Subtitle(double startS, double endS, String text) {}

  /** When a cue ends, and where its text lies in the text of the whole log. */
  private record Cue(double endS, int textStart, int textEnd) {}

  private final String text;
  private final NavigableMap<Double, Cue> cuesByStartS = new TreeMap<>();

  private DjiLog(String text) {
    this.text = text;
    List<MatchResult> timings = TIMING.matcher(text).results().toList();
    // Some logs have no cue times. Their cues are found by their dates, and timed from the first.
    boolean isTimed = !timings.isEmpty();
    List<MatchResult> headers = isTimed ? timings : DjiCue.DATE.matcher(text).results().toList();
    for (int i = 0; i < headers.size(); i++) {
      MatchResult header = headers.get(i);
      int nextHeader = i + 1 < headers.size() ? headers.get(i + 1).start() : text.length();
      int textEnd = Math.min(header.start() + MAX_CUE_CHARS, nextHeader);
      double startS =
          isTimed
              ? seconds(header, START_GROUP)
              : epochSeconds(header) - epochSeconds(headers.get(0));
      double endS = isTimed ? seconds(header, END_GROUP) : startS;
      if (!Double.isNaN(startS)) {
        cuesByStartS.putIfAbsent(startS, new Cue(endS, header.start(), textEnd));
      }
    }
  }

  /** The log with the same name as a video, if there is one. */
  public static Optional<Path> beside(Path video) {
    return SiblingFiles.find(video, InputFile.stem(video), ".srt", ".Srt", ".ass")
        .or(() -> SiblingFiles.findWithSuffix(video, ".srt"));
  }

  /** Reads a log, and refuses one with no position in it. */
  public static DjiLog read(Path file) {
    // A no-break space that is not in UTF-8 arrives as the replacement character.
    DjiLog log =
        new DjiLog(
            InputFile.lenientText(file, MAX_BYTES)
                .replace('\u00a0', ' ')
                .replace('\ufffd', ' ')
                .replace("\\N", "\n"));
    if (!log.hasPosition()) {
      throw new BadInputException(file, "holds no position that Nadir can read");
    }
    return log;
  }

  /** The log in a video's own subtitles, if they hold a position. */
  public static Optional<DjiLog> fromSubtitles(List<Subtitle> subtitles) {
    String text =
        subtitles.stream()
            .map(cue -> clock(cue.startS) + " --> " + clock(cue.endS) + "\n" + cue.text)
            .collect(Collectors.joining("\n\n"));
    return Optional.of(new DjiLog(text)).filter(DjiLog::hasPosition);
  }

  private static String clock(double seconds) {
    long milliseconds = Math.round(Math.max(0, seconds) * 1000);
    return String.format(
        Locale.ROOT,
        "%d:%02d:%02d,%03d",
        milliseconds / 3_600_000,
        milliseconds / 60_000 % 60,
        milliseconds / 1000 % 60,
        milliseconds % 1000);
  }

  private boolean hasPosition() {
    return cuesByStartS.values().stream().anyMatch(cue -> pose(cue).position() != null);
  }

  private static double epochSeconds(MatchResult date) {
    return new DjiCue(date.group())
        .time()
        .map(time -> time.toInstant(ZoneOffset.UTC).toEpochMilli() / 1e3)
        .orElse(Double.NaN);
  }

  /**
   * The hours, minutes, seconds and milliseconds in four groups of a match, from {@code group} on.
   */
  private static double seconds(MatchResult timing, int group) {
    IntUnaryOperator part = i -> Integer.parseInt(timing.group(group + i));
    return 3600 * part.applyAsInt(0)
        + 60 * part.applyAsInt(1)
        + part.applyAsInt(2)
        + Double.parseDouble("0." + timing.group(group + 3));
  }

  @Override
  public Pose poseAt(FrameTime time) {
    return atVideoTime(time.videoTimeS());
  }

  /** The pose in the cue that is shown at this time of the video. */
  Pose atVideoTime(double timeS) {
    Map.Entry<Double, Cue> latestStarted = cuesByStartS.floorEntry(timeS + ROUNDING_S);
    if (latestStarted == null) {
      return cuesByStartS.firstKey() - timeS <= MAX_GAP_S
          ? pose(cuesByStartS.firstEntry().getValue())
          : Pose.UNKNOWN;
    }
    // A cue's pose lasts only a little past its end, as a log may end before its video does.
    Cue cue = latestStarted.getValue();
    double durationS = cue.endS - latestStarted.getKey();
    double graceS = durationS > 0 ? Math.min(MAX_GAP_S, durationS) / 2 : MAX_GAP_S;
    return timeS < cue.endS + graceS ? pose(cue) : Pose.UNKNOWN;
  }

  private Pose pose(Cue cue) {
    return new DjiCue(text.substring(cue.textStart, cue.textEnd)).pose();
  }
}
