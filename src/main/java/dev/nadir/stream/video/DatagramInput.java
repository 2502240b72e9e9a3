package dev.nadir.stream.video;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.AVIOInterruptCB;
import org.bytedeco.ffmpeg.avformat.Read_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * A UDP port as a stream of bytes for FFmpeg. It may carry MPEG-TS, bare H.264 or H.265, or any of
 * those in RTP. One thread uses it, and its creator closes it.
 */
final class DatagramInput implements AutoCloseable {
  private static final int MAX_DATAGRAM_BYTES = 1 << 16;
  private static final int TS_PACKET_BYTES = 188;
  private static final byte TS_SYNC = 0x47;

  private static final Map<Long, DatagramInput> OPEN_BY_ID = new ConcurrentHashMap<>();
  private static final AtomicLong LAST_ID = new AtomicLong();

  /** One callback serves all ports, as JavaCPP can make only a few callbacks of each type. */
  private static final Read_packet_Pointer_BytePointer_int CALLBACK =
      new Read_packet_Pointer_BytePointer_int() {
        @Override
        public int call(Pointer id, BytePointer target, int size) {
          DatagramInput input = OPEN_BY_ID.get(id.address());
          return input == null ? avutil.AVERROR_EOF : input.read(target, size);
        }
      };

  private final long id = LAST_ID.incrementAndGet();
  private final AVIOContext socket = new AVIOContext(null);
  private final byte[] datagram = new byte[MAX_DATAGRAM_BYTES];
  private final String format;
  private final AVIOContext stream;
  private @Nullable RtpUnpacker rtp;

  /** The last datagram that looked like RTP, until the format is known. */
  private byte[] earlier = new byte[0];

  private ByteBuffer unread = ByteBuffer.allocate(0);

  /** Opens the port, and waits for a datagram that tells the format. */
  DatagramInput(VideoInput input, AVIOInterruptCB interrupt, IoInterrupter interrupter) {
    interrupter.check(bind(input, interrupt));
    try {
      format = awaitFormat(interrupter);
    } catch (FfmpegException e) {
      avformat.avio_close(socket);
      throw e;
    }
    OPEN_BY_ID.put(id, this);
    stream =
        avformat.avio_alloc_context(
            new BytePointer(avutil.av_malloc(MAX_DATAGRAM_BYTES)),
            MAX_DATAGRAM_BYTES,
            0,
            Ffmpeg.opaque(id),
            CALLBACK,
            null,
            null);
  }

  /**
   * It listens only at the address that was named. If that is not this machine's, it is taken for
   * the sender's.
   */
  private int bind(VideoInput input, AVIOInterruptCB interrupt) {
    String host = input.url().replaceFirst("udp://@?\\[?(.*?)]?:\\d+/?(\\?.*)?", "$1");
    ToIntFunction<Map<String, String>> open =
        extra -> {
          Map<String, String> all = new HashMap<>(input.options());
          all.putAll(extra);
          return Ffmpeg.callWithOptions(
              all,
              options ->
                  avformat.avio_open2(
                      socket, input.url(), avformat.AVIO_FLAG_READ, interrupt, options));
        };
    boolean isGroupOrAny =
        host.matches("(?i)|0\\.0\\.0\\.0|::|2(2[4-9]|3\\d)\\..*|ff\\p{XDigit}{2}:.*");
    int result = open.applyAsInt(isGroupOrAny ? Map.of() : Map.of("localaddr", host));
    return result == Ffmpeg.NOT_A_LOCAL_ADDRESS ? open.applyAsInt(Map.of("sources", host)) : result;
  }

  /** A datagram from the middle of a bare frame tells nothing, and is passed over. */
  private String awaitFormat(IoInterrupter interrupter) {
    while (true) {
      byte[] packet =
          Arrays.copyOf(
              datagram,
              interrupter.check(avformat.avio_read_partial(socket, datagram, datagram.length)));
      unread = ByteBuffer.wrap(packet);
      if (IntStream.range(0, Math.min(TS_PACKET_BYTES, packet.length))
          .anyMatch(start -> isTransportStream(packet, start))) {
        return RtpUnpacker.isRtp(packet) && isTransportStream(packet, RtpUnpacker.HEADER_BYTES)
            ? startRtp(packet)
            : "mpegts";
      }
      // A start code never occurs inside RTP's payload, so it shows a bare stream. Its parameter
      // sets tell the codec.
      String afterHeader =
          HexFormat.ofDelimiter(" ")
              .formatHex(
                  packet, RtpUnpacker.isRtp(packet) ? RtpUnpacker.HEADER_BYTES : 0, packet.length);
      if (afterHeader.contains("00 00 01 40 01")) {
        return "hevc";
      }
      if (afterHeader.matches(".*00 00 01 [246]7.*")) {
        return "h264";
      }
      if (RtpUnpacker.isRtp(packet) && follows(packet)) {
        return startRtp(packet);
      }
      interrupter.check(interrupter.shouldAbort() ? avutil.AVERROR_EXIT : 0);
    }
  }

  private static boolean isTransportStream(byte[] packet, int start) {
    int count = (packet.length - start + TS_PACKET_BYTES - 1) / TS_PACKET_BYTES;
    return (count >= 3 || (packet.length - start) % TS_PACKET_BYTES == 0)
        && IntStream.range(0, count).allMatch(i -> packet[start + i * TS_PACKET_BYTES] == TS_SYNC);
  }

  private String startRtp(byte[] packet) {
    RtpUnpacker unpacker = new RtpUnpacker(packet);
    rtp = unpacker;
    byte[] before = earlier.length == 0 ? earlier : unpacker.unpack(earlier);
    byte[] own = unpacker.unpack(packet);
    unread = ByteBuffer.allocate(before.length + own.length).put(before).put(own).flip();
    return unpacker.format();
  }

  /**
   * Bare video may look like RTP by chance, so two datagrams in a row must name the same sender.
   */
  private boolean follows(byte[] packet) {
    boolean isNext = earlier.length > 0 && Arrays.equals(earlier, 8, 12, packet, 8, 12);
    earlier = isNext ? earlier : packet;
    return isNext;
  }

  /** FFmpeg's name for the format of {@link #stream}. */
  String format() {
    return format;
  }

  AVIOContext stream() {
    return stream;
  }

  /** Returns how many bytes it gave, or FFmpeg's code for an error. */
  private int read(BytePointer target, int size) {
    while (!unread.hasRemaining()) {
      int length = avformat.avio_read_partial(socket, datagram, datagram.length);
      if (length < 0) {
        return length;
      }
      byte[] packet = Arrays.copyOf(datagram, length);
      unread = ByteBuffer.wrap(rtp == null ? packet : rtp.unpack(packet));
    }
    byte[] bytes = new byte[Math.min(size, unread.remaining())];
    unread.get(bytes);
    target.put(bytes);
    return bytes.length;
  }

  @Override
  public void close() {
    OPEN_BY_ID.remove(id);
    avutil.av_free(stream.buffer());
    avformat.avio_context_free(stream);
    avformat.avio_close(socket);
  }
}
