package dev.nadir.flight;

import dev.nadir.mavlink.FlightLog;
import dev.nadir.mavlink.PoseTrack;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.photo.PhotoTime;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.OptionalDouble;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds each photo's moment in a flight log. In order of trust, that is by a camera message that
 * names it; by camera messages that keep its rhythm; by its own time; or by the order of as many
 * messages as there are photos.
 */
final class LoggedPhotos {
  /** EXIF's time may be cut to whole seconds. */
  private static final double SHOT_TOLERANCE_S = 1.2;

  private static final int ZONE_STEP_S = 900;
  private static final int MAX_ZONE_STEPS = 14 * 4;

  /** The offset of a camera's clock is tried from the first few photos and messages. */
  private static final int ANCHORS = 12;

  private final FlightLog log;
  private final NavigableSet<Double> shotsS = new TreeSet<>();
  private final Map<String, Double> shotsByName = new HashMap<>();
  private final Map<Path, Double> shotsByOrder = new HashMap<>();

  /** What is added to the time of a photo that has no zone, and to that of one that has. */
  private final double localOffsetS;

  private final double zonedOffsetS;

  LoggedPhotos(FlightLog log, List<Path> photos, Consumer<Note> notes) {
    this.log = log;
    for (PoseTrack.Shot shot : log.track().shots()) {
      shotsS.add(shot.timeS());
      shotsByName.put(shot.fileName(), shot.timeS());
    }
    List<PhotoTime> times = photos.stream().flatMap(photo -> PhotoTime.of(photo).stream()).toList();
    double[] localS =
        times.stream()
            .filter(time -> time.zone() == null)
            .mapToDouble(PhotoTime::unixS)
            .sorted()
            .toArray();
    double[] zonedS =
        times.stream()
            .filter(time -> time.zone() != null)
            .mapToDouble(PhotoTime::unixS)
            .sorted()
            .toArray();
    localOffsetS = offsetByShots(localS).orElseGet(() -> likeliestZoneS(localS, notes));
    zonedOffsetS = offsetByShots(zonedS).orElse(0);
    if (times.isEmpty() && shotsS.size() == photos.size()) {
      Iterator<Path> inOrder = photos.iterator();
      shotsS.forEach(timeS -> shotsByOrder.put(inOrder.next(), timeS));
    }
  }

  /**
   * The offset that puts the most photos at a camera message, if that is most of them. Of equals,
   * the nearest to a time zone wins.
   */
  private OptionalDouble offsetByShots(double[] photosS) {
    ToLongFunction<Double> hits =
        offsetS ->
            Arrays.stream(photosS)
                .mapToObj(timeS -> shotNear(timeS + offsetS))
                .flatMapToDouble(OptionalDouble::stream)
                .distinct()
                .count();
    return Arrays.stream(photosS)
        .limit(ANCHORS)
        .boxed()
        .flatMap(photoS -> shotsS.stream().limit(20L * ANCHORS).map(shotS -> shotS - photoS))
        .map(offsetS -> Map.entry(offsetS, hits.applyAsLong(offsetS)))
        .filter(tried -> tried.getValue() > Math.max(1, photosS.length / 2))
        .max(
            Map.Entry.<Double, Long>comparingByValue()
                .thenComparing(tried -> -Math.abs(Math.IEEEremainder(tried.getKey(), ZONE_STEP_S))))
        .stream()
        .mapToDouble(Map.Entry::getKey)
        .findFirst();
  }

  private OptionalDouble shotNear(double timeS) {
    return Stream.of(shotsS.floor(timeS), shotsS.ceiling(timeS))
        .filter(shotS -> shotS != null && Math.abs(shotS - timeS) <= SHOT_TOLERANCE_S)
        .min(Comparator.comparingDouble(shotS -> Math.abs(shotS - timeS)))
        .stream()
        .mapToDouble(Double::doubleValue)
        .findFirst();
  }

  /** The zone that puts the most photos in the log. Whole hours come before halves and quarters. */
  private double likeliestZoneS(double[] photosS, Consumer<Note> notes) {
    ToLongFunction<Integer> inLog =
        steps ->
            Arrays.stream(photosS)
                .map(timeS -> timeS + steps * (double) ZONE_STEP_S)
                .filter(timeS -> timeS >= log.startS() - 1 && timeS <= log.endS() + 1)
                .count();
    int steps =
        IntStream.rangeClosed(-MAX_ZONE_STEPS, MAX_ZONE_STEPS)
            .boxed()
            .max(
                Comparator.comparingLong(inLog)
                    .thenComparing(tried -> tried % 4 == 0)
                    .thenComparing(tried -> tried % 2 == 0)
                    .thenComparing(tried -> -Math.abs(tried)))
            .orElseThrow();
    if (inLog.applyAsLong(steps) > 0) {
      notes.accept(
          Note.about(
              log.file(),
              Note.Kind.TELEMETRY,
              "the photos' times have no zone, and are taken as UTC"
                  + (steps == 0 ? "" : ZoneOffset.ofTotalSeconds(-steps * ZONE_STEP_S)),
              ", which puts them in this log; ",
              Setting.DELAY,
              " shifts them"));
    }
    return steps * (double) ZONE_STEP_S;
  }

  /** A photo's moment on the log's clock, or NaN. */
  double timeOf(Path photo) {
    Double named =
        shotsByName.getOrDefault(String.valueOf(photo.getFileName()), shotsByOrder.get(photo));
    if (named != null) {
      return named;
    }
    double timeS =
        PhotoTime.of(photo)
            .map(time -> time.unixS() + (time.zone() == null ? localOffsetS : zonedOffsetS))
            .orElse(Double.NaN);
    return Double.isNaN(timeS) ? timeS : shotNear(timeS).orElse(timeS);
  }
}
