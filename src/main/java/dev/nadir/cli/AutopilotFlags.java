package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.flight.AutopilotOptions;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that take poses from an autopilot. */
final class AutopilotFlags {
  @Option(
      names = "--mavlink",
      order = 10,
      paramLabel = "ADDRESS|FILE",
      description =
          "The autopilot: udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, /dev/PORT:BAUD, or a"
              + " .tlog.")
  private @Nullable String address;

  @Option(
      names = "--mavlink-key",
      order = 10,
      paramLabel = "FILE",
      description = "Check and sign packets with the key or passphrase in this file.")
  private @Nullable Path keyFile;

  @Option(
      names = "--mount",
      order = 10,
      paramLabel = "YAW,PITCH,ROLL",
      split = ",",
      hideParamSyntax = true,
      description =
          "How a fixed camera is turned against the airframe. Default: as its gimbal reports, or"
              + " 0,-90,0.")
  private List<Double> mountDeg = new ArrayList<>();

  @Option(
      names = "--delay",
      order = 10,
      paramLabel = "S",
      description =
          "How long before its time or arrival a frame was exposed. Default: estimated with --map,"
              + " or 0.")
  private @Nullable Double delayS;

  @Option(
      names = "--start-time",
      order = 10,
      paramLabel = "TIME",
      description =
          "When a recorded video began, as in 2026-05-06T07:08:09.5Z. Default: what the file says.")
  private @Nullable String startTime;

  @Option(
      names = "--radio-rate",
      order = 10,
      paramLabel = "BYTES",
      description = "The most that is sent on the link each second. Default: 500.")
  private int bytesPerSecond = 500;

  /** Null without {@code --mavlink}. */
  @Nullable AutopilotOptions options() {
    if (address == null) {
      if (keyFile != null || !mountDeg.isEmpty() || delayS != null || startTime != null) {
        throw new BadInputException(
            "--mavlink-key, --mount, --delay and --start-time need --mavlink");
      }
      return null;
    }
    try {
      return new AutopilotOptions(
          address,
          keyFile,
          mountDeg,
          delayS,
          startTime == null ? null : OffsetDateTime.parse(startTime.replace(' ', 'T')).toInstant(),
          bytesPerSecond);
    } catch (DateTimeException e) {
      throw new BadInputException(
          "--start-time cannot be '"
              + startTime
              + "'; write a time with its zone, as in 2026-05-06T07:08:09.5Z");
    }
  }
}
