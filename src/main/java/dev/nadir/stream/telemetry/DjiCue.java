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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The text of one cue of a DJI subtitle log. {@code docs/flying.md} lists the layouts. */
final class DjiCue {
  static final Pattern DATE =
      Pattern.compile(
          "(\\d{4})[-.](\\d\\d?)[-.](\\d\\d?)[ T](\\d\\d?):(\\d\\d):(\\d\\d)(?:[.,](\\d{3}))?");

  private static final String NUMBER = "([-+]?\\d{1,9}(?:\\.\\d++)?)";
  private static final Pattern ANY_NUMBER = Pattern.compile(NUMBER);
  private static final Pattern KEYED =
      Pattern.compile("(?<![\\w.])([A-Za-z_]++)\\s*+(?:[:=(]\\s*+)?" + NUMBER + "(\\s?ft)?");
  private static final Pattern PLACE =
      Pattern.compile(
          "(?i)\\b(?:GPS|RTK)\\s*+\\(\\s*+(?:([EW]):\\s*+)?"
              + NUMBER
              + "\\s*+,\\s*+(?:([NS]):\\s*+)?"
              + NUMBER
              + "\\s*+(?:,\\s*+([^)]*+))?\\)");
  private static final Pattern ANGLES = Pattern.compile("\\b([FG])\\.PRY\\s*+\\(([^)]*+)\\)");
  private static final double FOOT_M = 0.3048;

  /** Older firmware writes tenths of a millimetre, and zoom in ten-thousandths, with no point. */
  private static final Map<String, Double> WHOLE_UNITS =
      Map.of("focal_len", 0.1, "dzoom_ratio", 1e-4);

  private final String text;
  private final Map<String, Double> values = new HashMap<>();

  DjiCue(String text) {
    this.text = text;
    // A focus box has a height of its own.
    KEYED
        .matcher(text.replaceAll("Rect\\([^)]*+\\)", ""))
        .results()
        .forEach(
            found -> {
              String key = found.group(1).toLowerCase(Locale.ROOT);
              double value = Double.parseDouble(found.group(2));
              double unit =
                  found.group(3) != null
                      ? FOOT_M
                      : found.group(2).contains(".") || value < 100
                          ? 1
                          : WHOLE_UNITS.getOrDefault(key, 1.0);
              values.putIfAbsent(key, value * unit);
            });
    ANGLES
        .matcher(text)
        .results()
        .forEach(
            found -> {
              List<Double> angles =
                  ANY_NUMBER
                      .matcher(found.group(2))
                      .results()
                      .map(angle -> Double.valueOf(angle.group()))
                      .toList();
              for (int i = 0; i < 3 && angles.size() == 3; i++) {
                values.put(
                    (found.group(1).equals("G") ? "gb_" : "drone_")
                        + List.of("pitch", "roll", "yaw").get(i),
                    angles.get(i));
              }
            });
  }

  Pose pose() {
    double focalLengthMm = get("focal_len");
    // Models differ on whether the focal length includes the zoom.
    boolean zoomed = Math.abs(get("dzoom_ratio", "dzoom") - 1) > 0.01;
    return new Pose(
        keyedPlace().or(this::listedPlace).orElse(null),
        get("abs_alt", "altitude"),
        get("rel_alt", "h", "barometer", "hb"),
        get("drone_yaw", "yaw"),
        Pose.attitude(get("gb_yaw"), get("gb_pitch"), get("gb_roll")),
        focalLengthMm > 0 && !zoomed ? new Lens.Equivalent(focalLengthMm) : null,
        List.of(),
        time().map(DateTimeFormatter.ISO_LOCAL_DATE_TIME::format).orElse(null));
  }

  private double get(String... keys) {
    return Pose.either(
        Stream.of(keys).mapToDouble(key -> values.getOrDefault(key, Double.NaN)).toArray());
  }

  private Optional<LonLat> keyedPlace() {
    double latitude = get("latitude", "lat");
    double longitude = get("longitude", "longtitude", "lon");
    // One firmware with this spelling writes radians. As degrees, they would all be in the open
    // Atlantic.
    boolean radians =
        values.containsKey("longtitude")
            && Math.abs(latitude) <= Math.PI / 2
            && Math.abs(longitude) <= Math.PI;
    return radians
        ? LonLat.of(Math.toDegrees(longitude), Math.toDegrees(latitude))
        : LonLat.of(longitude, latitude);
  }

  /**
   * Longitude comes first where a count of satellites follows, and latitude where a height does.
   */
  private Optional<LonLat> listedPlace() {
    return PLACE
        .matcher(text)
        .results()
        .flatMap(
            found -> {
              double first =
                  ("W".equals(found.group(1)) ? -1 : 1) * Double.parseDouble(found.group(2));
              double second =
                  ("S".equals(found.group(3)) ? -1 : 1) * Double.parseDouble(found.group(4));
              boolean latitudeFirst =
                  Math.abs(first) <= 90
                      && found.group(1) == null
                      && (Math.abs(second) > 90
                          || String.valueOf(found.group(5)).strip().endsWith("M")
                          || (text.contains("BAROMETER(")
                              && String.valueOf(found.group(5)).contains(".")));
              return (latitudeFirst ? LonLat.of(second, first) : LonLat.of(first, second)).stream();
            })
        .findFirst();
  }

  /** By the camera's clock, in its own zone. */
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
