package dev.nadir.device;

import dev.nadir.files.SystemFiles;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The machine's temperature, clock and power sensors, as Linux exposes them.
 *
 * @param root the root of the file system; tests give a folder of made-up files
 * @param card reads a graphics card's own sensors, which Linux does not show; null if there is none
 */
public record Sensors(Path root, @Nullable Supplier<Reading> card) {
  /** The types of cooling device that work by slowing a processor down, unlike a fan. */
  private static final String THROTTLE_TYPES = "(?i).*(cpufreq|devfreq|throttle|processor).*";

  /**
   * The sensors' values at one moment. What the machine lacks is empty or null.
   *
   * @param throttled whether a processor is being slowed down to cool it
   */
  public record Reading(
      Map<String, Double> temperaturesC,
      Map<String, Double> clocksMhz,
      @Nullable Double powerW,
      @Nullable Boolean throttled) {
    /** This reading together with a card's, whose values win. */
    Reading with(Reading ofCard) {
      Map<String, Double> temperatures = new TreeMap<>(temperaturesC);
      temperatures.putAll(ofCard.temperaturesC);
      Map<String, Double> clocks = new TreeMap<>(clocksMhz);
      clocks.putAll(ofCard.clocksMhz);
      return new Reading(
          temperatures,
          clocks,
          ofCard.powerW != null ? ofCard.powerW : powerW,
          Stream.of(throttled, ofCard.throttled)
              .filter(Objects::nonNull)
              .reduce(Boolean::logicalOr)
              .orElse(null));
    }
  }

  /** This machine's sensors, without a card's. */
  public static Sensors current() {
    return new Sensors(Path.of("/"), /* card= */ null);
  }

  /** Reads all sensors now. */
  public Reading
      read() { // Any Linux machine keeps its temperatures and its CPU's clock where a Jetson does.
    Jetson board = Jetson.under(root).orElse(new Jetson(root, "", ""));
    Reading system =
        new Reading(
            board.temperaturesC(), board.clocksMhz(), board.powerW().orElse(null), throttled());
    return card == null ? system : system.with(card.get());
  }

  /** The name of a Jetson's power mode, or of a laptop's. */
  public Optional<String> powerMode() {
    return Jetson.under(root)
        .flatMap(Jetson::powerMode)
        .or(() -> SystemFiles.text(root.resolve("sys/firmware/acpi/platform_profile")));
  }

  private @Nullable Boolean throttled() {
    List<Path> throttles =
        SystemFiles.find(root.resolve("sys/devices/virtual/thermal"), "cooling_device\\d+").stream()
            .filter(Sensors::isThrottle)
            .toList();
    if (throttles.isEmpty()) {
      return null;
    }
    return throttles.stream()
        .anyMatch(throttle -> SystemFiles.number(throttle.resolve("cur_state")).orElse(0L) > 0);
  }

  private static boolean isThrottle(Path coolingDevice) {
    return SystemFiles.text(coolingDevice.resolve("type")).orElse("").matches(THROTTLE_TYPES);
  }
}
