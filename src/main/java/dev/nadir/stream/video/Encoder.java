package dev.nadir.stream.video;

import dev.nadir.NadirException;
import dev.nadir.pixels.PixelBuffer;
import java.util.Map;
import java.util.Optional;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swscale;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.bytedeco.javacpp.DoublePointer;
import org.bytedeco.javacpp.PointerScope;
import org.jspecify.annotations.Nullable;

/**
 * Encodes pictures of one size as H.264 video, to a file or an address. A file is written in
 * fragments, so it plays up to its last second even if it is never closed. One thread uses it, and
 * its creator closes it.
 */
public final class Encoder implements AutoCloseable {
  private static final int TICKS_A_SECOND = 90_000;

  /** Frames are at least a millisecond apart. */
  private static final int MIN_STEP_TICKS = 90;

  /** A hint for the encoder. Each frame has a time stamp of its own. */
  private static final int NOMINAL_FPS = 30;

  private static final int BITS_A_PIXEL_AND_SECOND = 3;

  /** "qmin" and "qmax" bound the quantiser, and "g" is the most frames between key frames. */
  private static final Map<String, String> CODEC_OPTIONS =
      Map.of("rc_mode", "quality", "qmin", "18", "qmax", "32", "threads", "1", "g", "300");

  /** With a rate that the user chose, the picture may get as coarse as that needs. */
  private static final Map<String, String> FIXED_RATE_OPTIONS =
      Map.of("rc_mode", "timestamp", "qmin", "18", "qmax", "51", "threads", "1", "g", "300");

  /** Options for all containers and protocols. Each of them ignores those that it does not know. */
  private static final Map<String, String> OUTPUT_OPTIONS =
      Map.ofEntries(
          // These three get MP4 and Matroska data onto the disk each second.
          Map.entry("movflags", "frag_keyframe+empty_moov+default_base_moof"),
          Map.entry("flush_packets", "1"),
          Map.entry("cluster_time_limit", "1000"),
          Map.entry("rtsp_transport", "tcp"),
          // Seven MPEG-TS packets, which fit in one Ethernet frame.
          Map.entry("pkt_size", "1316"));

  private final Destination destination;
  private final AVFormatContext output = new AVFormatContext(null);
  private final IoInterrupter interrupter;
  private final AVCodecContext codec;
  private final AVFrame frame;
  private final AVPacket packet;
  private final SwsContext converter;
  private @Nullable KlvOverRtp klvOverRtp;
  private boolean headerWritten;
  private double lastShowAtS = Double.NaN;
  private long timestampTicks;
  private long lastKeyFrameTicks = -TICKS_A_SECOND;

  /**
   * Opens the destination for pictures of this size. {@code withKlv} prepares MPEG-TS and RTP for
   * telemetry; other formats hold none.
   */
  public Encoder(Destination destination, int width, int height, boolean withKlv) {
    Ffmpeg.load();
    this.destination = destination;
    avformat.avformat_alloc_output_context2(output, null, destination.format(), destination.url());
    interrupter = new IoInterrupter(output, () -> true, destination.remote());
    codec = avcodec.avcodec_alloc_context3(avcodec.avcodec_find_encoder_by_name("libopenh264"));
    frame = avutil.av_frame_alloc().width(width).height(height).format(avutil.AV_PIX_FMT_YUV420P);
    packet = avcodec.av_packet_alloc();
    converter =
        swscale.sws_getContext(
            width,
            height,
            avutil.AV_PIX_FMT_RGB24,
            width,
            height,
            avutil.AV_PIX_FMT_YUV420P,
            swscale.SWS_BILINEAR,
            null,
            null,
            (DoublePointer) null);
    try {
      openCodec();
      openOutput(withKlv);
    } catch (FfmpegException e) {
      close();
      throw unwritable(e);
    }
  }

  private void openCodec() {
    Ffmpeg.setColorMatrix(
        converter, swscale.SWS_CS_ITU709, /* fromFullRange= */ true, /* toFullRange= */ false);
    Ffmpeg.check(avutil.av_frame_get_buffer(frame, 0));
    codec
        .width(frame.width())
        .height(frame.height())
        .pix_fmt(frame.format())
        .time_base(avutil.av_make_q(1, TICKS_A_SECOND))
        .framerate(avutil.av_make_q(NOMINAL_FPS, 1))
        .bit_rate(
            destination.bitrateKbit() > 0
                ? 1000L * destination.bitrateKbit()
                : (long) BITS_A_PIXEL_AND_SECOND * frame.width() * frame.height())
        .colorspace(avutil.AVCOL_SPC_BT709)
        .color_primaries(avutil.AVCOL_PRI_BT709)
        .color_trc(avutil.AVCOL_TRC_BT709)
        .color_range(avutil.AVCOL_RANGE_MPEG);
    if (!destination.format().matches("mpegts|rtp")) {
      codec.flags(codec.flags() | avcodec.AV_CODEC_FLAG_GLOBAL_HEADER);
    }
    Ffmpeg.check(
        Ffmpeg.callWithOptions(
            destination.bitrateKbit() > 0 ? FIXED_RATE_OPTIONS : CODEC_OPTIONS,
            options -> avcodec.avcodec_open2(codec, codec.codec(), options)));
  }

  private void openOutput(boolean withKlv) {
    AVStream stream = avformat.avformat_new_stream(output, null).time_base(codec.time_base());
    Ffmpeg.check(avcodec.avcodec_parameters_from_context(stream.codecpar(), codec));
    if (withKlv && destination.format().equals("mpegts")) {
      avformat
          .avformat_new_stream(output, null)
          .time_base(codec.time_base())
          .codecpar()
          .codec_type(avutil.AVMEDIA_TYPE_DATA)
          .codec_id(avcodec.AV_CODEC_ID_SMPTE_KLV);
    } else if (withKlv && destination.format().equals("rtp")) {
      klvOverRtp = new KlvOverRtp(destination.url());
    }
    if ((output.oformat().flags() & avformat.AVFMT_NOFILE) == 0) {
      AVIOContext io = new AVIOContext(null);
      interrupter.check(
          Ffmpeg.callWithOptions(
              OUTPUT_OPTIONS,
              options ->
                  avformat.avio_open2(
                      io,
                      destination.url(),
                      avformat.AVIO_FLAG_WRITE,
                      output.interrupt_callback(),
                      options)));
      output.pb(io);
    }
    interrupter.check(
        Ffmpeg.callWithOptions(
            OUTPUT_OPTIONS, options -> avformat.avformat_write_header(output, options)));
    headerWritten = true;
  }

  /**
   * Adds a picture, to be shown at a time in seconds from any origin, with its set of KLV if it has
   * one.
   */
  public void write(PixelBuffer picture, double showAtS, Optional<byte[]> klv) {
    // A source's clock may jump back, but a video's time stamps must always rise.
    long stepTicks =
        Double.isNaN(lastShowAtS)
            ? 0
            : Math.max(MIN_STEP_TICKS, Math.round((showAtS - lastShowAtS) * TICKS_A_SECOND));
    lastShowAtS = showAtS;
    timestampTicks += stepTicks;
    // A key frame each second lets a viewer join, and ends a fragment of the file.
    boolean isKeyFrame = timestampTicks - lastKeyFrameTicks >= TICKS_A_SECOND;
    if (isKeyFrame) {
      lastKeyFrameTicks = timestampTicks;
    }
    try (PointerScope scope = new PointerScope()) {
      klv.ifPresent(this::writeKlv);
      Ffmpeg.check(avutil.av_frame_make_writable(frame));
      swscale.sws_scale(
          converter,
          Ffmpeg.planes(picture),
          Ffmpeg.strides(picture),
          0,
          frame.height(),
          frame.data(),
          frame.linesize());
      Ffmpeg.check(
          avcodec.avcodec_send_frame(
              codec,
              frame
                  .pts(timestampTicks)
                  .pict_type(isKeyFrame ? avutil.AV_PICTURE_TYPE_I : avutil.AV_PICTURE_TYPE_NONE)));
      interrupter.markProgress();
      while (avcodec.avcodec_receive_packet(codec, packet) >= 0) {
        avcodec.av_packet_rescale_ts(
            packet.duration(stepTicks > 0 ? stepTicks : TICKS_A_SECOND / NOMINAL_FPS),
            codec.time_base(),
            output.streams(0).time_base());
        int result = avformat.av_write_frame(output, packet);
        avcodec.av_packet_unref(packet);
        interrupter.check(result);
      }
    } catch (FfmpegException e) {
      throw unwritable(e);
    }
  }

  private void writeKlv(byte[] set) {
    if (klvOverRtp != null) {
      klvOverRtp.send(set, timestampTicks);
    } else if (output.nb_streams() > 1) {
      interrupter.markProgress();
      Ffmpeg.check(avcodec.av_new_packet(packet, set.length));
      packet.stream_index(1).pts(timestampTicks).dts(timestampTicks).data().put(set);
      int result = avformat.av_write_frame(output, packet);
      avcodec.av_packet_unref(packet);
      interrupter.check(result);
    }
  }

  private NadirException unwritable(FfmpegException cause) {
    return new NadirException(destination.name() + ": cannot be written: " + cause.getMessage());
  }

  @Override
  public void close() {
    interrupter.markProgress();
    if (headerWritten) {
      avformat.av_write_trailer(output);
    }
    if ((output.oformat().flags() & avformat.AVFMT_NOFILE) == 0) {
      avformat.avio_close(output.pb());
    }
    avformat.avformat_free_context(output);
    if (klvOverRtp != null) {
      klvOverRtp.close();
    }
    interrupter.close();
    avcodec.avcodec_free_context(codec);
    avcodec.av_packet_free(packet);
    avutil.av_frame_free(frame);
    swscale.sws_freeContext(converter);
  }
}
