package dev.nadir.stream.telemetry;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;

/** Writes a pose as a local set of MISB ST 0601, which {@link KlvReader} describes. */
public final class KlvWriter {
  private static final String KEY = "060e2b34020b01010e01030101000000";
  private static final int MAX_SET_BYTES = 256;
  private static final byte[] TIME_HEADER = {2, Long.BYTES};
  private static final byte[] VERSION_ITEM = {65, 1, 17};
  private static final byte[] CHECKSUM_HEADER = {1, Character.BYTES};

  private KlvWriter() {}

  /**
   * The set for a picture of this size; nothing if the pose has no position. The platform is given
   * as level, with the camera's angles against that.
   */
  public static Optional<byte[]> toSet(Pose pose, Instant time, int width, int height) {
    LonLat position = pose.position();
    if (position == null) {
      return Optional.empty();
    }
    ByteBuffer items =
        ByteBuffer.allocate(MAX_SET_BYTES).put(TIME_HEADER).putLong(time.toEpochMilli() * 1000);
    KlvItem.LATITUDE.encode(position.latitude(), items);
    KlvItem.LONGITUDE.encode(position.longitude(), items);
    KlvItem.ALTITUDE.encode(pose.altitudeM(), items);
    Attitude camera = pose.camera();
    double headingDeg =
        positive(
            Pose.firstKnown(pose.headingDeg(), camera == null ? Double.NaN : camera.headingDeg()));
    KlvItem.HEADING.encode(headingDeg, items);
    if (camera != null) {
      addCamera(camera, headingDeg, pose.relativeAltitudeM(), items);
    }
    Lens lens = pose.lens();
    if (lens != null) {
      Lens.Angles view = Lens.Angles.of(lens.halfTangents(width, height));
      KlvItem.HORIZONTAL_FOV.encode(view.horizontalDeg(), items);
      KlvItem.VERTICAL_FOV.encode(view.verticalDeg(), items);
    }
    items.put(VERSION_ITEM).put(CHECKSUM_HEADER).putChar('\0').flip();
    byte[] key = HexFormat.of().parseHex(KEY);
    // The length is under 128, and so takes one byte.
    ByteBuffer set =
        ByteBuffer.allocate(key.length + 1 + items.limit())
            .put(key)
            .put((byte) items.limit())
            .put(items);
    return Optional.of(
        set.putChar(set.limit() - Character.BYTES, (char) KlvReader.checksum(set)).array());
  }

  private static void addCamera(
      Attitude camera, double headingDeg, double heightM, ByteBuffer items) {
    double[] forward = camera.toNorthEastDown(1, 0, 0);
    double pitchDeg = Math.toDegrees(Math.atan2(-forward[2], Math.hypot(forward[0], forward[1])));
    // Straight down, any yaw will do, as the roll makes up for it.
    double yawDeg = camera.yawDeg();
    double[] right = camera.toNorthEastDown(0, 1, 0);
    double[] unrolled =
        Attitude.fromYawPitchRoll(yawDeg, pitchDeg, 0)
            .toForwardRightDown(right[0], right[1], right[2]);
    KlvItem.PITCH.encode(0, items);
    KlvItem.ROLL.encode(0, items);
    KlvItem.SENSOR_AZIMUTH.encode(positive(yawDeg - headingDeg), items);
    KlvItem.SENSOR_ELEVATION.encode(pitchDeg, items);
    KlvItem.SENSOR_ROLL.encode(
        positive(Math.toDegrees(Math.atan2(unrolled[2], unrolled[1]))), items);
    KlvItem.SLANT_RANGE.encode(heightM / forward[2], items);
  }

  private static double positive(double angleDeg) {
    return (angleDeg % 360 + 360) % 360;
  }
}
