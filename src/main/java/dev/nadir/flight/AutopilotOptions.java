package dev.nadir.flight;

import dev.nadir.BadInputException;
import dev.nadir.geo.Attitude;
import dev.nadir.mavlink.Companion;
import dev.nadir.mavlink.Signing;
import dev.nadir.mavlink.link.LinkAddress;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where poses come from, and how they relate to the camera.
 *
 * @param address a link, or the file of a log
 * @param keyFile the key that packets are signed with; null if they are not
 * @param mountDeg the yaw, pitch and roll of a fixed camera against the airframe; empty for a
 *     gimbal, or else straight down
 * @param delayS how long before its time a frame was exposed; null to estimate it
 * @param videoStart when a recorded video began; null to ask the file
 * @param bytesPerSecond the most that is sent on a link
 */
public record AutopilotOptions(
    String address,
    @Nullable Path keyFile,
    List<Double> mountDeg,
    @Nullable Double delayS,
    @Nullable Instant videoStart,
    int bytesPerSecond) {
  /** Refuses values that are out of range. */
  public AutopilotOptions {
    if (!mountDeg.isEmpty()
        && (mountDeg.size() != 3 || !mountDeg.stream().allMatch(angle -> Math.abs(angle) <= 360))) {
      throw new BadInputException(
          Message.of(
              Setting.MOUNT,
              " takes a yaw, a pitch and a roll in degrees; 0,-90,0 is straight down"));
    }
    if (delayS != null && !Double.isFinite(delayS)) {
      throw new BadInputException(Message.of(Setting.DELAY, " must be a number of seconds"));
    }
    if (bytesPerSecond < Companion.MIN_BYTES_PER_SECOND) {
      throw new BadInputException(
          Message.of(Setting.RADIO_RATE, " must be at least " + Companion.MIN_BYTES_PER_SECOND));
    }
  }

  /** Whether the address names a recording. */
  public boolean isLog() {
    return Files.isRegularFile(Path.of(address));
  }

  @Nullable Signing signing() {
    return keyFile == null ? null : Signing.fromFile(keyFile);
  }

  @Nullable Attitude mount() {
    return mountDeg.isEmpty()
        ? null
        : Attitude.fromYawPitchRoll(mountDeg.get(0), mountDeg.get(1), mountDeg.get(2));
  }

  Companion connect(Companion.Role role, Consumer<Note> warnings) {
    return new Companion(LinkAddress.parse(address), role, signing(), bytesPerSecond, warnings);
  }
}
