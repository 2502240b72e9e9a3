package dev.nadir.stream.telemetry;

import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads the pose from one cue of a DJI log. A cue is the subtitle that is shown for one stretch of
 * the video. Its layout differs from aircraft to aircraft, for example:
 *
 * <pre>
 * [latitude: 47.25] [longitude: 8.5] [rel_alt: 30.100 abs_alt: 470.2]
 * GPS (8.5, 47.25, 19), H 30.1m, G.PRY (-90, 0, 5)
 * </pre>
 *
 * {@code docs/flying.md} lists the layouts.
 */
final class DjiCue {
  static final Pattern DATE =
      Pattern.compile(
          "(\\d{4})[-.](\\d\\d?)[-.](\\d\\d?)[ T](\\d\\d?):(\\d\\d):(\\d\\d)(?:[.,](\\d{3}))?");

  private static final String NUMBER = "([-+]?\\d{1,9}(?:\\.\\d++)?)";
  private static final Pattern ANY_NUMBER = Pattern.compile(NUMBER);

  /** A key, its number, and "ft" if it is in feet: {@code rel_alt: 30.1} or {@code H 100ft}. */
  private static final Pattern KEYED_VALUE =
      Pattern.compile("(?<![\\w.])([A-Za-z_]++)\\s*+(?:[:=(]\\s*+)?" + NUMBER + "(\\s?ft)?");

  /**
   * Two coordinates, each perhaps with its hemisphere, and a third value: {@code GPS (8.5, 47.25,
   * 19)}.
   */
  private static final Pattern LISTED_POSITION =
      Pattern.compile(
          "(?i)\\b(?:GPS|RTK)\\s*+\\(\\s*+(?:([EW]):\\s*+)?"
              + NUMBER
              + "\\s*+,\\s*+(?:([NS]):\\s*+)?"
              + NUMBER
              + "\\s*+(?:,\\s*+([^)]*+))?\\)");

  /**
   * The pitch, roll and yaw of the aircraft (F) or of the gimbal (G): {@code G.PRY (-90, 0, 5)}.
   */
  private static final Pattern ANGLES = Pattern.compile("\\b([FG])\\.PRY\\s*+\\(([^)]*+)\\)");

  private static final double FOOT_M = 0.3048;

  /** A whole number from this up is too large to be a plain focal length or zoom. */
  private static final double MIN_SCALED_VALUE = 100;

  /** Older firmware writes tenths of a millimetre, and zoom in ten-thousandths, with no point. */
  private static final Map<String, Double> SCALE_OF_WHOLE_NUMBERS =
      Map.of("focal_len", 0.1, "dzoom_ratio", 1e-4);

  private final String text;
  private final Map<String, Double> values = new HashMap<>();

  DjiCue(String text) {
    this.text = text;
    // The autofocus rectangle is removed first, as its "H" would be taken for the aircraft's
    // height.
    KEYED_VALUE
        .matcher(text.replaceAll("Rect\\([^)]*+\\)", ""))
        .results()
        .forEach(this::readKeyedValue);
    ANGLES.matcher(text).results().forEach(this::readAngles);
  }

  private void readKeyedValue(MatchResult match) {
    String key = match.group(1).toLowerCase(Locale.ROOT);
    String number = match.group(2);
    boolean inFeet = match.group(3) != null;
    double value = Double.parseDouble(number);
    if (inFeet) {
      value *= FOOT_M;
    } else if (!number.contains(".") && value >= MIN_SCALED_VALUE) {
      value *= SCALE_OF_WHOLE_NUMBERS.getOrDefault(key, 1.0);
    }
    values.putIfAbsent(key, value);
  }

  /** Stores the angles under the keys that other layouts use for them. */
  private void readAngles(MatchResult match) {
    List<Double> angles =
        ANY_NUMBER
            .matcher(match.group(2))
            .results()
            .map(angle -> Double.valueOf(angle.group()))
            .toList();
    if (angles.size() == 3) {
      String prefix = match.group(1).equals("G") ? "gb_" : "drone_";
      values.put(prefix + "pitch", angles.get(0));
      values.put(prefix + "roll", angles.get(1));
      values.put(prefix + "yaw", angles.get(2));
    }
  }

  Pose pose() {
    double focalLengthMm = firstValue("focal_len");
    // Aircraft differ on whether the focal length includes digital zoom, so a zoomed cue gives no
    // lens.
    boolean zoomed = Math.abs(firstValue("dzoom_ratio", "dzoom") - 1) > 0.01;
    return new Pose(
        keyedPosition().or(this::listedPosition).orElse(null),
        firstValue("abs_alt", "altitude"),
        firstValue("rel_alt", "h", "barometer", "hb", "reh"),
        firstValue("drone_yaw", "yaw"),
        Pose.attitudeIfKnown(firstValue("gb_yaw"), firstValue("gb_pitch"), firstValue("gb_roll")),
        focalLengthMm > 0 && !zoomed ? new Lens.FocalLength35mm(focalLengthMm) : null,
        List.of(),
        time().map(DateTimeFormatter.ISO_LOCAL_DATE_TIME::format).orElse(null));
  }

  /** The value of the first of these keys that the cue has, or NaN. */
  private double firstValue(String... keys) {
    return Pose.firstKnown(
        Stream.of(keys).mapToDouble(key -> values.getOrDefault(key, Double.NaN)).toArray());
  }

  private Optional<LonLat> keyedPosition() {
    double latitude = firstValue("latitude", "lat");
    double longitude = firstValue("longitude", "longtitude", "lon");
    // One firmware that misspells "longtitude" writes radians. Values this small are taken as such,
    // because as degrees they would lie in the open Atlantic.
    boolean radians =
        values.containsKey("longtitude")
            && Math.abs(latitude) <= Math.PI / 2
            && Math.abs(longitude) <= Math.PI;
    return radians
        ? LonLat.ifValid(Math.toDegrees(longitude), Math.toDegrees(latitude))
        : LonLat.ifValid(longitude, latitude);
  }

  /** The first valid position in the form {@code GPS (a, b, c)}. */
  private Optional<LonLat> listedPosition() {
    return LISTED_POSITION
        .matcher(text)
        .results()
        .flatMap(match -> readListedPosition(match).stream())
        .findFirst();
  }

  /**
   * Aircraft differ in the order of the coordinates. The longitude is first if the third value is a
   * count of satellites, and the latitude is first if it is a height.
   */
  private Optional<LonLat> readListedPosition(MatchResult match) {
    String eastOrWest = match.group(1);
    double first = ("W".equals(eastOrWest) ? -1 : 1) * Double.parseDouble(match.group(2));
    double second = ("S".equals(match.group(3)) ? -1 : 1) * Double.parseDouble(match.group(4));
    String third = String.valueOf(match.group(5)).strip();
    boolean thirdIsHeight =
        third.endsWith("M") || (text.contains("BAROMETER(") && third.contains("."));
    boolean firstMayBeLatitude = Math.abs(first) <= 90 && eastOrWest == null;
    boolean latitudeFirst = firstMayBeLatitude && (Math.abs(second) > 90 || thirdIsHeight);
    return latitudeFirst ? LonLat.ifValid(second, first) : LonLat.ifValid(first, second);
  }

  /** The cue's date and time by the camera's clock, whose zone is not known. */
  Optional<LocalDateTime> time() {
    Matcher found = DATE.matcher(text);
    if (!found.find()) {
      return Optional.empty();
    }
    int[] parts =
        IntStream.rangeClosed(1, 7)
            .map(group -> found.group(group) == null ? 0 : Integer.parseInt(found.group(group)))
            .toArray();
    try {
      return Optional.of(
          LocalDateTime.of(
              parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6] * 1_000_000));
    } catch (DateTimeException noDate) {
      return Optional.empty();
    }
  }
}
