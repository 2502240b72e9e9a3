package dev.nadir.photo;

import dev.nadir.files.InputFile;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * When a photo was taken, by the camera's clock.
 *
 * @param zone null if neither the photo's tags nor its name tell it
 */
public record PhotoTime(LocalDateTime local, @Nullable ZoneOffset zone) {
  private static final int ZONE_STEP_S = 900;
  private static final Pattern EXIF_TIME =
      Pattern.compile(
          "([12]\\d{3})[:-](\\d\\d)[:-](\\d\\d)["
              + " T](\\d\\d):(\\d\\d):(\\d\\d)(?:\\.(\\d{1,9})\\d*)?.*");

  /** A time in a name, such as 2018080501004480Z or IMG_20240506_070809.25. */
  private static final Pattern NAME_TIME =
      Pattern.compile(
          "(?<!\\d)(20\\d\\d)-?(\\d\\d)-?(\\d\\d)["
              + " T_-]?(\\d\\d)[:_.-]?(\\d\\d)[:_.-]?(\\d\\d)(?:\\.?(\\d{1,9}))?(Z)?");

  /** The time in a photo's tags, or else in its name. */
  public static Optional<PhotoTime> of(Path photo) {
    return PhotoTags.readAnyFormat(photo).time().or(() -> fromName(InputFile.stem(photo)));
  }

  private static Optional<PhotoTime> fromName(String name) {
    Matcher found = NAME_TIME.matcher(name);
    return found.find()
        ? parse(found)
            .map(local -> new PhotoTime(local, found.group(8) == null ? null : ZoneOffset.UTC))
        : Optional.empty();
  }

  /**
   * The time in EXIF's tags.
   *
   * @param utc the time of the GPS's fix, or empty. It may be seconds old, so it only tells the
   *     zone.
   */
  static Optional<PhotoTime> fromExif(
      String dateAndTime, String subSeconds, String offset, String utc) {
    Optional<LocalDateTime> byGps = parse(utc);
    Optional<LocalDateTime> local =
        parse(subSeconds.matches("\\d+") ? dateAndTime + "." + subSeconds : dateAndTime);
    if (local.isEmpty()) {
      return byGps.map(time -> new PhotoTime(time, ZoneOffset.UTC));
    }
    if (offset.matches("[+-](0\\d|1[0-4]):[0-5]\\d")) {
      return Optional.of(new PhotoTime(local.get(), ZoneOffset.of(offset)));
    }
    Optional<ZoneOffset> zone =
        byGps
            .map(
                time ->
                    Math.round(
                            (double) Duration.between(time, local.get()).toSeconds() / ZONE_STEP_S)
                        * ZONE_STEP_S)
            .filter(seconds -> Math.abs(seconds) <= ZoneOffset.MAX.getTotalSeconds())
            .map(seconds -> ZoneOffset.ofTotalSeconds(seconds.intValue()));
    return Optional.of(new PhotoTime(local.get(), zone.orElse(null)));
  }

  private static Optional<LocalDateTime> parse(String text) {
    return Optional.of(EXIF_TIME.matcher(text)).filter(Matcher::matches).flatMap(PhotoTime::parse);
  }

  private static Optional<LocalDateTime> parse(Matcher found) {
    int[] parts =
        IntStream.rangeClosed(1, 6).map(group -> Integer.parseInt(found.group(group))).toArray();
    int nanoseconds =
        found.group(7) == null
            ? 0
            : Integer.parseInt((found.group(7) + "00000000").substring(0, 9));
    try {
      return Optional.of(
          LocalDateTime.of(
              parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], nanoseconds));
    } catch (DateTimeException noDate) {
      return Optional.empty();
    }
  }

  /** Seconds since 1970. A time with no zone is taken as UTC. */
  public double unixS() {
    return local.toEpochSecond(zone == null ? ZoneOffset.UTC : zone)
        + local.get(ChronoField.NANO_OF_SECOND) / 1e9;
  }

  /** In ISO 8601. */
  @Override
  public String toString() {
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(local) + (zone == null ? "" : zone);
  }
}
