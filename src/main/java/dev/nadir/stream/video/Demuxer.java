package dev.nadir.stream.video;

import dev.nadir.message.Note;
import dev.nadir.stream.telemetry.DjiLog;
import dev.nadir.stream.telemetry.KlvTrack;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVDictionaryEntry;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * One open file, pipe, camera or network connection. It separates the input's streams: video
 * packets go to the caller, and packets of KLV telemetry go to a {@link KlvTrack}. One thread uses
 * it, and its creator closes it.
 */
final class Demuxer implements AutoCloseable {
  /** FFmpeg would show these text formats as pictures of text. */
  private static final Set<String> TEXT_FORMATS = Set.of("tty", "bin", "xbin", "adf", "idf");

  private static final int MAX_DAMAGED_IN_A_ROW = 1000;
  private static final long CAMERA_POLL_NS = 2_000_000;

  private final AVFormatContext context = avformat.avformat_alloc_context();
  private final IoInterrupter interrupter;
  private final KlvTrack klv;
  private @Nullable DatagramInput datagrams;
  private int videoIndex = -1;
  private int codecId;
  private long nextOrder;
  private double lastVideoTimestampS = Double.NaN;

  /** Connects. Any wait, now or later, is broken off once {@code keepGoing} is false. */
  Demuxer(VideoInput input, BooleanSupplier keepGoing, Consumer<Note> warnings) {
    klv = new KlvTrack(warnings);
    interrupter =
        new IoInterrupter(
            context,
            keepGoing,
            input.kind() == VideoInput.Kind.NETWORK || input.kind() == VideoInput.Kind.CAMERA);
    if (input.kind() == VideoInput.Kind.CAMERA) {
      context.flags(context.flags() | AVFormatContext.AVFMT_FLAG_NONBLOCK);
    }
    if ("rtsp".equals(input.format())) {
      // TCP is forbidden once the first connection is under way. A server can then not redirect
      // FFmpeg to a host that the user did not name.
      interrupter.onFirstWait(() -> avutil.av_opt_set(context, "protocol_whitelist", "rtp,udp", 0));
    }
    try {
      String format =
          VideoInput.DATAGRAMS.equals(input.format()) ? openDatagrams(input) : input.format();
      interrupter.check(
          Ffmpeg.callWithOptions(
              input.options(),
              options ->
                  avformat.avformat_open_input(
                      context,
                      input.url(),
                      format == null ? null : avformat.av_find_input_format(format),
                      options)));
      interrupter.markProgress();
      // Probing would delay a live stream by seconds, and the decoder finds the same facts anyway.
      if (input.kind() == VideoInput.Kind.FILE) {
        probe();
      }
    } catch (FfmpegException e) {
      close();
      throw e;
    }
  }

  private String openDatagrams(VideoInput input) {
    DatagramInput opened = new DatagramInput(input, context.interrupt_callback(), interrupter);
    datagrams = opened;
    context.pb(opened.stream());
    return opened.format();
  }

  private void probe() {
    Ffmpeg.check(avformat.avformat_find_stream_info(context, (AVDictionary) null));
    int best =
        avformat.av_find_best_stream(context, avutil.AVMEDIA_TYPE_VIDEO, -1, -1, (AVCodec) null, 0);
    // FFmpeg prefers the stream that is marked as the default, which may be a small preview.
    for (int index = 0; best >= 0 && index < context.nb_streams(); index++) {
      best = pixelsOf(context.streams(index)) > pixelsOf(context.streams(best)) ? index : best;
    }
    if (best < 0
        || !isVideo(context.streams(best))
        || TEXT_FORMATS.contains(context.iformat().name().getString())) {
      throw new FfmpegException("it holds no video");
    }
    useVideoStream(best);
  }

  private void useVideoStream(int index) {
    videoIndex = index;
    codecId = video().codecpar().codec_id();
  }

  private static long pixelsOf(AVStream stream) {
    return isVideo(stream) ? (long) stream.codecpar().width() * stream.codecpar().height() : 0;
  }

  private static boolean isVideo(AVStream stream) {
    return stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_VIDEO
        && (stream.disposition() & avformat.AV_DISPOSITION_ATTACHED_PIC) == 0;
  }

  /** The video stream. In a live input, it is known only after the first packet. */
  AVStream video() {
    return context.streams(videoIndex);
  }

  /**
   * The time in seconds since 1970 at which a stream's time stamps were 0, by a camera's reports
   * over RTSP; or NaN.
   */
  double realTimeOriginS() {
    return context.start_time_realtime() > 0 ? context.start_time_realtime() / 1e6 : Double.NaN;
  }

  /** When a file says that its recording began, in seconds since 1970; or NaN. */
  double creationTimeS() {
    AVDictionaryEntry entry = avutil.av_dict_get(context.metadata(), "creation_time", null, 0);
    try {
      return entry == null
          ? Double.NaN
          : Instant.parse(entry.value().getString()).toEpochMilli() / 1e3;
    } catch (DateTimeException malformed) {
      return Double.NaN;
    }
  }

  /**
   * Reads the rest of a file for the text of its subtitles, and gives each with its start and end
   * in seconds.
   */
  List<DjiLog.Subtitle> readSubtitles() {
    List<DjiLog.Subtitle> subtitles = new ArrayList<>();
    List<AVStream> others =
        IntStream.range(0, context.nb_streams())
            .mapToObj(context::streams)
            .filter(stream -> stream.codecpar().codec_type() != avutil.AVMEDIA_TYPE_SUBTITLE)
            .toList();
    others.forEach(stream -> stream.discard(avcodec.AVDISCARD_ALL));
    AVPacket packet = avcodec.av_packet_alloc();
    try {
      for (long bytesRead = 0;
          others.size() < context.nb_streams() && bytesRead < DjiLog.MAX_BYTES && read(packet);
          avcodec.av_packet_unref(packet)) {
        AVStream stream = context.streams(packet.stream_index());
        if (stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_SUBTITLE
            && packet.size() > Short.BYTES) {
          byte[] bytes = new byte[packet.size()];
          packet.data().get(bytes);
          bytesRead += bytes.length;
          // In MP4, a subtitle begins with its length.
          int start =
              stream.codecpar().codec_id() == avcodec.AV_CODEC_ID_MOV_TEXT ? Short.BYTES : 0;
          double tickS = avutil.av_q2d(stream.time_base());
          subtitles.add(
              new DjiLog.Subtitle(
                  packet.pts() * tickS,
                  (packet.pts() + packet.duration()) * tickS,
                  new String(bytes, start, bytes.length - start, StandardCharsets.UTF_8)));
        }
      }
    } finally {
      avcodec.av_packet_free(packet);
    }
    return subtitles;
  }

  KlvTrack klv() {
    return klv;
  }

  boolean hasKlv() {
    return IntStream.range(0, context.nb_streams())
        .anyMatch(i -> context.streams(i).codecpar().codec_id() == avcodec.AV_CODEC_ID_SMPTE_KLV);
  }

  /** The next packet of video; null at the end. */
  @Nullable Packet next() {
    AVPacket packet = avcodec.av_packet_alloc();
    try {
      while (read(packet)) {
        AVStream stream = context.streams(packet.stream_index());
        long ticks = packet.pts() == avutil.AV_NOPTS_VALUE ? packet.dts() : packet.pts();
        double timestampS =
            ticks == avutil.AV_NOPTS_VALUE ? Double.NaN : ticks * avutil.av_q2d(stream.time_base());
        // FFmpeg's parser delays video packets, so their byte position orders them better than
        // the order in which they are read.
        long order = packet.pos() >= 0 ? packet.pos() : nextOrder;
        nextOrder = Math.max(nextOrder, order) + 1;
        if (videoIndex < 0 && isVideo(stream)) {
          useVideoStream(packet.stream_index());
        }
        if (packet.stream_index() == videoIndex) {
          if (stream.codecpar().codec_id() != codecId) {
            throw new FfmpegException("its codec has changed");
          }
          interrupter.markProgress();
          lastVideoTimestampS = timestampS;
          return new Packet(
              avcodec.av_packet_clone(packet), System.nanoTime(), order, realTimeOriginS());
        }
        if (stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_DATA && packet.size() > 0) {
          byte[] bytes = new byte[packet.size()];
          packet.data().get(bytes);
          klv.add(bytes, new KlvTrack.PacketPosition(timestampS, order, lastVideoTimestampS));
        }
        avcodec.av_packet_unref(packet);
      }
      return null;
    } finally {
      avcodec.av_packet_free(packet);
    }
  }

  /** Reads a packet of any stream, skipping damaged data. Returns false at the end. */
  private boolean read(AVPacket packet) {
    int damagedInARow = 0;
    while (true) {
      int result =
          interrupter.shouldAbort() ? avutil.AVERROR_EXIT : avformat.av_read_frame(context, packet);
      if (result == Ffmpeg.AGAIN) {
        LockSupport.parkNanos(CAMERA_POLL_NS);
      } else if (result != avutil.AVERROR_INVALIDDATA || ++damagedInARow > MAX_DAMAGED_IN_A_ROW) {
        return result != avutil.AVERROR_EOF && interrupter.check(result) >= 0;
      }
    }
  }

  @Override
  public void close() {
    avformat.avformat_close_input(context);
    if (datagrams != null) {
      datagrams.close();
    }
    interrupter.close();
  }
}
