package dev.nadir.mavlink;

import java.nio.ByteBuffer;

/**
 * One message that passed its checks.
 *
 * @param payload its fields, little-endian and of the type's full length
 */
public record Received(
    MessageType type, int system, int component, boolean isVersion1, ByteBuffer payload) {
  private static final int NOT_AN_AUTOPILOT = 8;

  /**
   * Whether it is a flight controller's heartbeat, and not that of a camera or a ground station.
   */
  boolean isAutopilotHeartbeat() {
    return type == MessageType.HEARTBEAT && payload.get(5) != NOT_AN_AUTOPILOT;
  }

  /** The seconds since its sender started, or NaN for a type that does not tell. */
  double bootTimeS() {
    return switch (type) {
      case ATTITUDE,
          ATTITUDE_QUATERNION,
          GLOBAL_POSITION_INT,
          MOUNT_ORIENTATION,
          CAMERA_FOV_STATUS,
          GIMBAL_DEVICE_ATTITUDE_STATUS ->
          Integer.toUnsignedLong(payload.getInt(0)) / 1e3;
      case SYSTEM_TIME, CAMERA_IMAGE_CAPTURED -> Integer.toUnsignedLong(payload.getInt(8)) / 1e3;
      default -> Double.NaN;
    };
  }
}
