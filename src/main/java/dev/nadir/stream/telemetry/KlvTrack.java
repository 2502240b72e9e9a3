package dev.nadir.stream.telemetry;

import dev.nadir.geo.Pose;
import dev.nadir.message.Note;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/**
 * Keeps the recent poses from a video's key-length-value (KLV) telemetry, and finds the one that
 * belongs to a frame. Thread-safe.
 */
public final class KlvTrack implements PoseSource {
  /** A pose that is further than this from a frame is not used for it. */
  private static final double MAX_GAP_S = 1.5;

  private static final int MAX_POSES = 1024;

  /**
   * Where a KLV packet lies in its stream.
   *
   * @param timestampS its time stamp, or NaN
   * @param order a number that rises with its position in the stream
   * @param videoTimestampS the time stamp of the last video packet before it, or NaN
   */
  public record PacketPosition(double timestampS, long order, double videoTimestampS) {}

  private record Entry(PacketPosition position, Pose pose) {}

  private final Deque<Entry> newestFirst = new ArrayDeque<>();
  private final KlvReader reader;

  /** {@code warnings} is told if the sender's checksums are wrong. */
  public KlvTrack(Consumer<Note> warnings) {
    reader = new KlvReader(warnings);
  }

  /** Takes the next KLV packet. */
  public synchronized void add(byte[] packet, PacketPosition position) {
    List<KlvReader.TimedPose> poses = reader.read(packet);
    for (KlvReader.TimedPose timed : poses) {
      // The packet's time stamp is that of its first set.
      double laterS = (timed.timeUs() - poses.get(0).timeUs()) / 1e6;
      newestFirst.addFirst(
          new Entry(
              new PacketPosition(
                  position.timestampS + laterS, position.order, position.videoTimestampS),
              timed.pose()));
    }
    while (newestFirst.size() > MAX_POSES) {
      newestFirst.removeLast();
    }
  }

  /**
   * The pose that is nearest in time to a frame. If the KLV has no time stamps, it is the last one
   * that comes before the frame in the stream.
   */
  @Override
  public synchronized Pose poseAt(FrameTime time) {
    Entry nearest = null;
    double nearestGapS = MAX_GAP_S;
    for (Entry entry : newestFirst) {
      PacketPosition position = entry.position;
      if (Double.isNaN(position.timestampS)
          && position.order <= time.streamOrder()
          && nearest == null) {
        double packetTimeS = Pose.firstKnown(position.videoTimestampS, time.firstTimestampS());
        return Math.abs(time.timestampS() - packetTimeS) <= MAX_GAP_S ? entry.pose : Pose.UNKNOWN;
      }
      double gapS = Math.abs(position.timestampS - time.timestampS());
      if (gapS < nearestGapS) {
        nearest = entry;
        nearestGapS = gapS;
      }
    }
    return nearest == null ? Pose.UNKNOWN : nearest.pose;
  }
}
