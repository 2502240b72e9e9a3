package dev.nadir.mavlink;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Pose;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The flight in a {@code .tlog}, which a ground station records. Each packet there comes after the
 * time of its arrival.
 *
 * @param track on the clock of UTC, in seconds since 1970. That is the GPS's clock if the log has
 *     it, and else the recorder's.
 * @param startS when its first position was measured
 */
public record FlightLog(Path file, PoseTrack track, double startS, double endS) {
  private static final int MAX_BYTES = 1 << 30;

  /** A time since the boot that falls back by more than this shows a reboot. */
  static final double REBOOT_S = 2;

  // A GPS time outside the years 2005 to 2100 is wrong.
  private static final double MIN_UNIX_S = 1.1e9;
  private static final double MAX_UNIX_S = 4.1e9;

  /** A message, and when it was recorded. */
  record Entry(Received message, double logTimeS) {}

  /** Reads the flight of the first aircraft that gives a position. */
  public static FlightLog read(Path file, @Nullable Signing signing) {
    Packets packets = new Packets(signing);
    List<Entry> entries = entries(file, packets);
    Received first =
        entries.stream()
            .map(Entry::message)
            .filter(FlightLog::hasFix)
            .findFirst()
            .orElseThrow(
                () ->
                    new BadInputException(
                        file,
                        packets.refusedSignatures() > 0
                            ? Message.of("is not signed with the key in ", Setting.MAVLINK_KEY)
                            : Message.of(
                                "holds no MAVLink message with a GPS position; is it a .tlog of a"
                                    + " flight?")));
    entries.removeIf(entry -> entry.message.system() != first.system());
    PoseTrack track = new PoseTrack();
    DoubleSummaryStatistics span = new DoubleSummaryStatistics();
    for (List<Entry> boot : splitAtReboots(entries, first.component())) {
      double[] timesS = timesOf(boot, first.component());
      for (int i = 0; i < timesS.length; i++) {
        track.add(boot.get(i).message, timesS[i]);
        if (hasFix(boot.get(i).message)) {
          span.accept(timesS[i]);
        }
      }
    }
    return new FlightLog(file, track, span.getMin(), span.getMax());
  }

  static List<Entry> entries(Path file, Packets packets) {
    ByteBuffer bytes = ByteBuffer.wrap(InputFile.bytes(file, MAX_BYTES));
    List<Entry> entries = new ArrayList<>();
    packets.parse(
        bytes,
        /* moreMayCome= */ false,
        (message, start) -> {
          if (start >= Long.BYTES) {
            entries.add(new Entry(message, bytes.getLong(start - Long.BYTES) / 1e6));
          }
        });
    return entries;
  }

  private static boolean hasFix(Received message) {
    return message.type() == MessageType.GLOBAL_POSITION_INT && message.payload().getLong(4) != 0;
  }

  /** A gimbal or a camera has a clock of its own, so only the autopilot's times count. */
  private static double bootTimeS(Entry entry, int autopilot) {
    return entry.message.component() == autopilot ? entry.message.bootTimeS() : Double.NaN;
  }

  private static List<List<Entry>> splitAtReboots(List<Entry> entries, int autopilot) {
    List<List<Entry>> boots = new ArrayList<>();
    int start = 0;
    double lastS = 0;
    for (int i = 0; i < entries.size(); i++) {
      double bootTimeS =
          entries.get(i).message.type() == MessageType.GLOBAL_POSITION_INT
              ? bootTimeS(entries.get(i), autopilot)
              : Double.NaN;
      if (bootTimeS < lastS - REBOOT_S) {
        boots.add(entries.subList(start, i));
        start = i;
      }
      lastS = Pose.firstKnown(bootTimeS, lastS);
    }
    boots.add(entries.subList(start, entries.size()));
    return boots;
  }

  /** When each message of one boot was measured. */
  private static double[] timesOf(List<Entry> boot, int autopilot) {
    double[] gpsOffsetsS =
        boot.stream()
            .filter(entry -> entry.message.type() == MessageType.SYSTEM_TIME)
            .filter(
                entry ->
                    entry.message.payload().getLong(0) / 1e6 > MIN_UNIX_S
                        && entry.message.payload().getLong(0) / 1e6 < MAX_UNIX_S)
            .mapToDouble(
                entry -> entry.message.payload().getLong(0) / 1e6 - bootTimeS(entry, autopilot))
            .filter(Double::isFinite)
            .sorted()
            .toArray();
    BootClock clock = new BootClock();
    double[] timesS = new double[boot.size()];
    for (int i = 0; i < timesS.length; i++) {
      Entry entry = boot.get(i);
      double bootTimeS = bootTimeS(entry, autopilot);
      if (Double.isFinite(bootTimeS)) {
        clock.addArrival(bootTimeS, entry.logTimeS);
      }
      double sinceBootS = Pose.firstKnown(bootTimeS, entry.logTimeS - clock.offsetS());
      timesS[i] =
          Pose.firstKnown(
              sinceBootS
                  + (gpsOffsetsS.length > 0
                      ? gpsOffsetsS[gpsOffsetsS.length / 2]
                      : clock.offsetS()),
              entry.logTimeS);
    }
    return timesS;
  }
}
