package dev.nadir.stream.video;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.global.avformat;

/**
 * Sends KLV beside a video in RTP, as RFC 6597 says, to the port two above the video's. Its creator
 * closes it.
 */
final class KlvOverRtp implements AutoCloseable {
  private static final int VERSION_2 = 0x80;
  private static final int MARKER_AND_TYPE = 0x80 | 97;

  private final AVIOContext socket = new AVIOContext(null);
  private final int sourceId = new SplittableRandom().nextInt();
  private short sequence;

  KlvOverRtp(String videoUrl) {
    String place = videoUrl.replaceFirst("rtp://([^/?]*).*", "$1");
    int colon = place.lastIndexOf(':');
    Ffmpeg.check(
        avformat.avio_open(
            socket,
            "udp://"
                + place.substring(0, colon + 1)
                + (Integer.parseInt(place.substring(colon + 1)) + 2),
            avformat.AVIO_FLAG_WRITE));
  }

  /** {@code ticks} count 90,000 a second. */
  void send(byte[] set, long ticks) {
    byte[] packet =
        ByteBuffer.allocate(RtpUnpacker.HEADER_BYTES + set.length)
            .put((byte) VERSION_2)
            .put((byte) MARKER_AND_TYPE)
            .putShort(sequence++)
            .putInt((int) ticks)
            .putInt(sourceId)
            .put(set)
            .array();
    avformat.avio_write(socket, packet, packet.length);
    avformat.avio_flush(socket);
  }

  @Override
  public void close() {
    avformat.avio_close(socket);
  }
}
