package dev.nadir.stream.telemetry;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import dev.nadir.message.Note;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Reads poses from key-length-value (KLV) telemetry, in the two standards that {@link KlvItem}
 * describes.
 *
 * <p>The data is a series of sets. A set is a key of 16 bytes, a length, and then items, each of
 * which has a name, a length and a value. A "local" set (ST 0601) names its items by tags, and a
 * "universal" set (EG 0104) by keys. A set may be split between packets.
 *
 * <p>One thread uses a reader at a time.
 */
public final class KlvReader {
  private static final int KEY_BYTES = 16;

  /** Where a key's last eight bytes begin. They are enough to tell the keys apart. */
  private static final int KEY_SUFFIX_OFFSET = 8;

  /** The first four bytes of every key. */
  private static final int KEY_START = 0x060e2b34;

  // The last eight bytes of three keys.
  private static final long LOCAL_SET = 0x0e01030101000000L;
  private static final long UNIVERSAL_SET = 0x0e01010201010000L;
  private static final long TIME_KEY = 0x0702010101050000L;

  private static final int CHECKSUM_TAG = 1;
  private static final int TIME_TAG = 2;
  private static final int MAX_SET_BYTES = 1 << 16;

  /**
   * How long an item's last value stays valid. ST 0601 lets a sender leave out an item that has not
   * changed, for this long.
   */
  private static final long ITEM_LIFETIME_US = 30_000_000;

  /** A pose, and the time of its set in microseconds, which is 0 if the set has none. */
  public record TimedPose(Pose pose, long timeUs) {}

  /** An item's last value, and the time of the set that had it. */
  private record TimedValue(double value, long timeUs) {}

  private final Map<KlvItem, TimedValue> latestValues = new EnumMap<>(KlvItem.class);
  private final Consumer<Note> warnings;

  /** The end of the last packet, which may be the start of a set. */
  private byte[] leftover = new byte[0];

  private boolean senderHasChecksums;
  private long timeUs;

  /** {@code warnings} is told if the sender's checksums are wrong. */
  public KlvReader(Consumer<Note> warnings) {
    this.warnings = warnings;
  }

  /**
   * Reads the next packet, and returns the pose after each of its whole sets. Damaged sets are
   * skipped.
   */
  public List<TimedPose> read(byte[] packet) {
    boolean startsWithNewSet = packet.length >= KEY_BYTES && startsSet(ByteBuffer.wrap(packet), 0);
    ByteBuffer data =
        ByteBuffer.allocate(leftover.length + packet.length)
            .put(startsWithNewSet ? new byte[0] : leftover)
            .put(packet)
            .flip();
    List<TimedPose> poses = new ArrayList<>();
    int offset = 0;
    for (; offset + KEY_BYTES <= data.limit(); offset++) {
      if (startsSet(data, offset)) {
        ByteBuffer body;
        try {
          body = readValue(data.position(offset + KEY_BYTES));
        } catch (BufferUnderflowException continuesInNextPacket) {
          break;
        } catch (IllegalArgumentException damaged) {
          continue;
        }
        if (readSet(data.slice(offset, data.position() - offset), body)) {
          poses.add(new TimedPose(pose(), timeUs));
        }
        offset = data.position() - 1;
      }
    }
    leftover = Arrays.copyOfRange(data.array(), offset, data.limit());
    return poses;
  }

  private static boolean startsSet(ByteBuffer data, int offset) {
    return data.getInt(offset) == KEY_START
        && (data.getLong(offset + KEY_SUFFIX_OFFSET) == LOCAL_SET
            || data.getLong(offset + KEY_SUFFIX_OFFSET) == UNIVERSAL_SET);
  }

  /** Remembers the items of a set. Returns false, and remembers none, if the set is damaged. */
  private boolean readSet(ByteBuffer set, ByteBuffer body) {
    boolean isLocalSet = set.getLong(KEY_SUFFIX_OFFSET) == LOCAL_SET;
    Map<KlvItem, Double> items = new EnumMap<>(KlvItem.class);
    long setTimeUs = 0;
    boolean checksumIsRight = false;
    try {
      while (body.hasRemaining()) {
        long name =
            isLocalSet
                ? readTag(body)
                : body.position(body.position() + KEY_SUFFIX_OFFSET).getLong();
        ByteBuffer value = readValue(body);
        KlvItem item = isLocalSet ? KlvItem.findByTag(name) : KlvItem.findByKey(name);
        if (item != null) {
          items.put(item, isLocalSet ? item.decode(value) : readFloat(value));
        } else if (name == (isLocalSet ? TIME_TAG : TIME_KEY)) {
          setTimeUs = value.getLong();
        } else if (name == CHECKSUM_TAG) {
          checksumIsRight = value.getChar() == checksum(set);
        }
      }
    } catch (BufferUnderflowException | IllegalArgumentException damaged) {
      return false;
    }
    if (isLocalSet && !shouldTrust(checksumIsRight)) {
      return false;
    }
    remember(items, setTimeUs);
    return true;
  }

  /**
   * Whether to use a local set. Some senders never get a checksum right, and their sets are used
   * with a warning. Once a sender has had one right, a wrong checksum means damage.
   */
  private boolean shouldTrust(boolean checksumIsRight) {
    if (checksumIsRight && !senderHasChecksums) {
      // The earlier sets were not checked, and now look to have been damaged.
      latestValues.clear();
    }
    senderHasChecksums |= checksumIsRight;
    if (!senderHasChecksums) {
      warnings.accept(
          Note.of(
              Note.Kind.TELEMETRY,
              "the KLV's checksums are wrong, so a damaged position would go unnoticed"));
    }
    return checksumIsRight || !senderHasChecksums;
  }

  /**
   * Stores new items, and forgets those that are too old. A set without a time inherits nothing.
   */
  private void remember(Map<KlvItem, Double> items, long setTimeUs) {
    timeUs = setTimeUs;
    latestValues
        .entrySet()
        .removeIf(
            entry ->
                setTimeUs == 0 || Math.abs(setTimeUs - entry.getValue().timeUs) > ITEM_LIFETIME_US);
    items.forEach((item, value) -> latestValues.put(item, new TimedValue(value, setTimeUs)));
  }

  /** The sum of a set's big-endian 16-bit words, without the checksum at its end. */
  static int checksum(ByteBuffer set) {
    return IntStream.range(0, set.limit() - 2)
            .map(offset -> (set.get(offset) & 0xff) << (offset % 2 == 0 ? 8 : 0))
            .sum()
        & 0xffff;
  }

  /**
   * Reads a tag. It has seven bits in each byte, and ends at the first byte whose top bit is clear.
   */
  private static long readTag(ByteBuffer data) {
    long tag = 0;
    byte next;
    do {
      next = data.get();
      tag = tag << 7 | (next & 0x7f);
    } while (next < 0);
    return tag;
  }

  /**
   * Reads a length and returns the value that follows it. The length is in the form of the Basic
   * Encoding Rules (BER): a byte below 128 is the length itself, and any other says how many bytes
   * hold it.
   */
  private static ByteBuffer readValue(ByteBuffer data) {
    int first = data.get();
    int length = Math.max(0, first);
    for (int more = first < 0 ? first & 0x7f : 0; more > 0; more--) {
      length = length << 8 | (data.get() & 0xff);
      if (length > MAX_SET_BYTES) {
        throw new IllegalArgumentException("too long");
      }
    }
    if (length > data.remaining()) {
      throw new BufferUnderflowException();
    }
    data.position(data.position() + length);
    return data.slice(data.position() - length, length);
  }

  private static double readFloat(ByteBuffer value) {
    return switch (value.remaining()) {
      case Double.BYTES -> value.getDouble();
      case Float.BYTES -> value.getFloat();
      default -> Double.NaN;
    };
  }

  private double valueOf(KlvItem item) {
    TimedValue found = latestValues.get(item);
    return found == null ? Double.NaN : found.value;
  }

  private Pose pose() {
    Attitude aircraft =
        Attitude.fromYawPitchRoll(
            valueOf(KlvItem.HEADING),
            Pose.firstKnown(valueOf(KlvItem.FULL_PITCH), valueOf(KlvItem.PITCH)),
            Pose.firstKnown(valueOf(KlvItem.FULL_ROLL), valueOf(KlvItem.ROLL)));
    Attitude sensor =
        Pose.attitudeIfKnown(
            valueOf(KlvItem.SENSOR_AZIMUTH),
            valueOf(KlvItem.SENSOR_ELEVATION),
            valueOf(KlvItem.SENSOR_ROLL));
    Attitude camera =
        sensor == null || Double.isNaN(aircraft.headingDeg()) ? null : aircraft.withMount(sensor);
    double ellipsoidHeightM =
        Pose.firstKnown(
            valueOf(KlvItem.EXTENDED_ELLIPSOID_HEIGHT), valueOf(KlvItem.ELLIPSOID_HEIGHT));
    double bySlantRangeM =
        camera == null || valueOf(KlvItem.SLANT_RANGE) == 0
            ? Double.NaN
            : valueOf(KlvItem.SLANT_RANGE) * camera.toNorthEastDown(1, 0, 0)[2];
    // The standard's clock counts no leap seconds.
    long utcUs = timeUs - 1_000_000 * (long) Pose.firstKnown(valueOf(KlvItem.LEAP_SECONDS), 0);
    return new Pose(
        LonLat.ifValid(valueOf(KlvItem.LONGITUDE), valueOf(KlvItem.LATITUDE)).orElse(null),
        Pose.firstKnown(valueOf(KlvItem.ALTITUDE), ellipsoidHeightM),
        Pose.firstKnown(
            valueOf(KlvItem.ALTITUDE) - valueOf(KlvItem.CENTRE_ELEVATION),
            ellipsoidHeightM - valueOf(KlvItem.CENTRE_ELLIPSOID_HEIGHT),
            bySlantRangeM,
            valueOf(KlvItem.HEIGHT_ABOVE_GROUND)),
        valueOf(KlvItem.HEADING),
        camera,
        valueOf(KlvItem.HORIZONTAL_FOV) > 0
            ? new Lens.Angles(valueOf(KlvItem.HORIZONTAL_FOV), valueOf(KlvItem.VERTICAL_FOV))
            : null,
        IntStream.range(0, 4).mapToObj(this::corner).flatMap(Optional::stream).toList(),
        timeUs <= 0 ? null : Instant.EPOCH.plus(utcUs, ChronoUnit.MICROS).toString());
  }

  /** One of the picture's four corners: as given in full, or else as an offset from its centre. */
  private Optional<LonLat> corner(int index) {
    // Each corner has two tags, one after the other.
    int tags = 2 * index;
    Optional<LonLat> inFull =
        LonLat.ifValid(
            valueOf(KlvItem.CORNER_LONGITUDE_1.tagsLater(tags)),
            valueOf(KlvItem.CORNER_LATITUDE_1.tagsLater(tags)));
    Optional<LonLat> centre =
        LonLat.ifValid(valueOf(KlvItem.CENTRE_LONGITUDE), valueOf(KlvItem.CENTRE_LATITUDE));
    if (inFull.isPresent() || centre.isEmpty()) {
      return inFull;
    }
    double longitude =
        centre.get().longitude() + valueOf(KlvItem.OFFSET_LONGITUDE_1.tagsLater(tags));
    double latitude = centre.get().latitude() + valueOf(KlvItem.OFFSET_LATITUDE_1.tagsLater(tags));
    return LonLat.ifValid(Math.IEEEremainder(longitude, 360), latitude);
  }
}
