package dev.nadir.stream.video;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;

/**
 * Takes the headers off RTP packets, which leaves MPEG-TS, or H.264 or H.265 with start codes. One
 * thread uses it, for one stream.
 */
final class RtpUnpacker {
  static final int HEADER_BYTES = 12;
  private static final int MPEG_TS_TYPE = 33;
  private static final byte[] START_CODE = {0, 0, 0, 1};

  // A delimiter tells the parser that a frame is whole. Without one it would wait for the next
  // frame.
  private static final byte[] H264_DELIMITER = {0, 0, 0, 1, 9, (byte) 0xf0};
  private static final byte[] H265_DELIMITER = {0, 0, 0, 1, 0x46, 1, 0x50};

  // The types of packet that hold several units of video, and a part of one.
  private static final int H264_AGGREGATE = 24;
  private static final int H264_FRAGMENT = 28;
  private static final int H265_AGGREGATE = 48;
  private static final int H265_FRAGMENT = 49;

  private final String format;

  /** The first packet tells the format. */
  RtpUnpacker(byte[] first) {
    ByteBuffer payload = payloadOf(first);
    // In H.265 the second byte is nearly always 1, and the first is even. Together these are all
    // but unknown in H.264.
    boolean isH265 = payload.remaining() > 2 && payload.get(1) == 1 && (payload.get(0) & 0x81) == 0;
    format = (first[1] & 0x7f) == MPEG_TS_TYPE ? "mpegts" : isH265 ? "hevc" : "h264";
  }

  /** Whether a datagram is of RTP's version 2, and not one of its reports. */
  static boolean isRtp(byte[] packet) {
    return packet.length > HEADER_BYTES
        && (packet[0] & 0xc0) == 0x80
        && ((packet[1] & 0x7f) < 72 || (packet[1] & 0x7f) > 76);
  }

  /** FFmpeg's name for what {@link #unpack} gives. */
  String format() {
    return format;
  }

  private static ByteBuffer payloadOf(byte[] packet) {
    int start = HEADER_BYTES + Integer.BYTES * (packet[0] & 0x0f);
    if ((packet[0] & 0x10) != 0 && start + Integer.BYTES <= packet.length) {
      start += Integer.BYTES * (1 + ByteBuffer.wrap(packet).getChar(start + 2));
    }
    int end = packet.length - ((packet[0] & 0x20) == 0 ? 0 : packet[packet.length - 1] & 0xff);
    return start < end ? ByteBuffer.wrap(packet).slice(start, end - start) : ByteBuffer.allocate(0);
  }

  /** The bytes of the stream in a packet. A damaged packet gives those up to its damage. */
  byte[] unpack(byte[] packet) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteBuffer payload = isRtp(packet) ? payloadOf(packet) : ByteBuffer.allocate(0);
    if (format.equals("mpegts")) {
      copy(payload, payload.remaining(), out);
    } else if (payload.remaining() > 2) {
      unpackVideo(payload, format.equals("hevc"), out);
      boolean endsFrame = packet[1] < 0;
      if (endsFrame) {
        out.writeBytes(format.equals("hevc") ? H265_DELIMITER : H264_DELIMITER);
      }
    }
    return out.toByteArray();
  }

  private static void unpackVideo(ByteBuffer payload, boolean isH265, ByteArrayOutputStream out) {
    int first = payload.get(0);
    int type = isH265 ? first >> 1 & 0x3f : first & 0x1f;
    int headerBytes = isH265 ? 2 : 1;
    if (type == (isH265 ? H265_AGGREGATE : H264_AGGREGATE)) {
      for (payload.position(headerBytes); payload.remaining() > Character.BYTES; ) {
        out.writeBytes(START_CODE);
        copy(payload, payload.getChar(), out);
      }
    } else if (type == (isH265 ? H265_FRAGMENT : H264_FRAGMENT)) {
      // A fragment's own header has the unit's type, and a bit that marks its first part.
      int fragment = payload.get(headerBytes);
      if (fragment < 0) {
        out.writeBytes(START_CODE);
        out.writeBytes(
            isH265
                ? new byte[] {(byte) ((first & 0x81) | (fragment & 0x3f) << 1), payload.get(1)}
                : new byte[] {(byte) ((first & 0xe0) | (fragment & 0x1f))});
      }
      copy(payload.position(headerBytes + 1), payload.limit(), out);
    } else {
      out.writeBytes(START_CODE);
      copy(payload, payload.limit(), out);
    }
  }

  private static void copy(ByteBuffer from, int mostBytes, ByteArrayOutputStream to) {
    byte[] bytes = new byte[Math.min(mostBytes, from.remaining())];
    from.get(bytes);
    to.writeBytes(bytes);
  }
}
