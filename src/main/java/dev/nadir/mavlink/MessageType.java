package dev.nadir.mavlink;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The messages that Nadir reads or sends. Each has its id, the byte that its definition adds to the
 * checksum, and its length with and without the fields that MAVLink 2 added.
 */
public enum MessageType {
  HEARTBEAT(0, 50, 9, 9),
  SYSTEM_TIME(2, 137, 12, 12),
  ATTITUDE(30, 39, 28, 28),
  ATTITUDE_QUATERNION(31, 246, 48, 32),
  GLOBAL_POSITION_INT(33, 104, 28, 28),
  REQUEST_DATA_STREAM(66, 148, 6, 6),
  COMMAND_LONG(76, 152, 33, 33),
  TIMESYNC(111, 34, 18, 16),
  MOUNT_STATUS(158, 134, 15, 14),
  CAMERA_FEEDBACK(180, 52, 47, 45),
  NAMED_VALUE_FLOAT(251, 170, 18, 18),
  STATUSTEXT(253, 83, 54, 51),
  CAMERA_IMAGE_CAPTURED(263, 133, 255, 255),
  MOUNT_ORIENTATION(265, 26, 20, 16),
  CAMERA_FOV_STATUS(271, 22, 53, 52),
  GIMBAL_DEVICE_ATTITUDE_STATUS(285, 137, 49, 40),
  TUNNEL(385, 147, 133, 133);

  private static final Map<Integer, MessageType> BY_ID =
      Stream.of(values()).collect(Collectors.toMap(type -> type.id, type -> type));

  final int id;
  final int checksumSeed;
  final int length;
  final int version1Length;

  MessageType(int id, int checksumSeed, int length, int version1Length) {
    this.id = id;
    this.checksumSeed = checksumSeed;
    this.length = length;
    this.version1Length = version1Length;
  }

  static @Nullable MessageType withId(int id) {
    return BY_ID.get(id);
  }

  /** An empty payload of this type, to fill in. */
  public ByteBuffer newPayload() {
    return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
  }
}
