package dev.nadir.stream.video;

import dev.nadir.message.Note;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.PoseSource;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Decodes the video packets of one connection, and puts the frames into a {@link LatestFrameSlot}.
 * One thread uses it at a time, and its creator closes it.
 */
final class Decoder implements AutoCloseable {
  /** How many packets' arrival times are kept. That is more than any decoder holds back. */
  private static final int RING_SIZE = 256;

  /** The frame rate of a stream that does not state one. */
  private static final double DEFAULT_FPS = 25;

  private final String sourceName;
  private final AVCodecContext context;
  private final VideoFrame.Orientation orientation;
  private final PoseSource telemetry;
  private final LatestFrameSlot slot;
  private final WarningFilter warnings;
  private final boolean live;
  private final Recording recording;
  private final double creationTimeS;

  /** The container's word on a pixel's shape, which outranks the codec's; 0 if it has none. */
  private final double statedPixelAspect;

  /** The unit of the stream's time stamps. */
  private final double tickS;

  private final double frameDurationS;

  // Two rings with an entry for each recent packet. A decoder reorders frames, so each packet
  // carries
  // its index (plus 1, as 0 is a null pointer) in FFmpeg's "opaque" field, and its frame brings it
  // back.
  private final long[] arrivalsNs = new long[RING_SIZE];
  private final long[] streamOrders = new long[RING_SIZE];

  private long packetsSent;
  private long framesDelivered;
  private double firstTimestampS;
  private double lastTimestampS;
  private double realTimeOriginS = Double.NaN;

  Decoder(
      Demuxer demuxer,
      FrameSource source,
      Recording recording,
      PoseSource telemetry,
      LatestFrameSlot slot,
      WarningFilter warnings) {
    this.telemetry = telemetry;
    this.recording = recording;
    creationTimeS = demuxer.creationTimeS();
    statedPixelAspect = avutil.av_q2d(demuxer.video().sample_aspect_ratio());
    this.slot = slot;
    this.warnings = warnings;
    live = source.isLive();

    AVStream stream = demuxer.video();
    sourceName = source.name();
    orientation = VideoFrame.Orientation.fromDisplayMatrix(stream.codecpar());
    tickS = avutil.av_q2d(stream.time_base());
    boolean statesRate = stream.avg_frame_rate().num() > 0;
    frameDurationS = 1 / (statesRate ? avutil.av_q2d(stream.avg_frame_rate()) : DEFAULT_FPS);
    firstTimestampS =
        live || stream.start_time() == avutil.AV_NOPTS_VALUE
            ? Double.NaN
            : stream.start_time() * tickS;
    context = openCodec(stream, live);
  }

  private static AVCodecContext openCodec(AVStream stream, boolean live) {
    AVCodec codec = avcodec.avcodec_find_decoder(stream.codecpar().codec_id());
    if (codec == null) {
      throw new FfmpegException(
          "there is no decoder for "
              + avcodec.avcodec_get_name(stream.codecpar().codec_id()).getString());
    }
    if (Math.max(stream.codecpar().width(), stream.codecpar().height()) > Ffmpeg.MAX_SIDE_PX) {
      throw new FfmpegException(
          "its frames are over the limit of " + Ffmpeg.MAX_SIDE_PX + " px a side");
    }
    AVCodecContext context = avcodec.avcodec_alloc_context3(codec);
    try {
      Ffmpeg.check(avcodec.avcodec_parameters_to_context(context, stream.codecpar()));
      context
          .pkt_timebase(stream.time_base())
          .max_pixels((long) Ffmpeg.MAX_SIDE_PX * Ffmpeg.MAX_SIDE_PX)
          .flags(context.flags() | avcodec.AV_CODEC_FLAG_COPY_OPAQUE)
          .thread_count(0);
      // Threads that each decode a whole frame add a frame of delay each. Threads on slices add
      // none.
      if (live) {
        context.thread_type(AVCodecContext.FF_THREAD_SLICE);
      }
      if (HardwareDecoding.isAvailable()
          && HardwareDecoding.supports(codec)
          && HardwareDecoding.attachTo(context)) {
        // Each thread would hold frames of the card's, and gain nothing.
        context.thread_count(1);
      }
      Ffmpeg.check(avcodec.avcodec_open2(context, codec, (AVDictionary) null));
      return context;
    } catch (FfmpegException e) {
      avcodec.avcodec_free_context(context);
      throw e;
    }
  }

  /** Decodes and closes a packet. */
  void decode(Packet packet) {
    try (packet) {
      int index = (int) (packetsSent++ % RING_SIZE);
      arrivalsNs[index] = packet.arrivalNs();
      streamOrders[index] = packet.order();
      realTimeOriginS = packet.realTimeOriginS();
      if (packet.data().size() > 0
          && avcodec.avcodec_send_packet(context, packet.data().opaque(Ffmpeg.opaque(index + 1L)))
              < 0) {
        dropDamagedFrame();
      }
    }
    deliverReadyFrames();
  }

  /** Delivers the frames that FFmpeg is holding back, and resets it to start at a key frame. */
  void drain() {
    avcodec.avcodec_send_packet(context, null);
    deliverReadyFrames();
    avcodec.avcodec_flush_buffers(context);
  }

  /** How many frames it has delivered. */
  long framesDelivered() {
    return framesDelivered;
  }

  private void deliverReadyFrames() {
    for (int failures = 0; failures < RING_SIZE; ) {
      AVFrame frame = avutil.av_frame_alloc();
      int result = avcodec.avcodec_receive_frame(context, frame);
      if (result >= 0
          && frame.decode_error_flags() == 0
          && (frame.flags() & AVFrame.AV_FRAME_FLAG_CORRUPT) == 0
          && HardwareDecoding.download(frame)) {
        deliver(frame);
        continue;
      }
      avutil.av_frame_free(frame);
      if (result == Ffmpeg.AGAIN || result == avutil.AVERROR_EOF) {
        return;
      }
      failures++;
      dropDamagedFrame();
    }
  }

  private void deliver(AVFrame frame) {
    int index =
        (int)
            (frame.opaque() == null ? (packetsSent - 1) % RING_SIZE : frame.opaque().address() - 1);
    long ticks = frame.best_effort_timestamp();
    double timestampS =
        ticks == avutil.AV_NOPTS_VALUE ? lastTimestampS + frameDurationS : ticks * tickS;
    lastTimestampS = timestampS;
    framesDelivered++;
    firstTimestampS = Double.isNaN(firstTimestampS) ? timestampS : firstTimestampS;
    long arrivalNs = live ? arrivalsNs[index] : System.nanoTime();
    double videoTimeS = live ? Double.NaN : timestampS - firstTimestampS;
    if (videoTimeS <= recording.doneUpToS()) {
      avutil.av_frame_free(frame);
      return;
    }
    double unixS = live ? realTimeOriginS + timestampS : creationTimeS + videoTimeS;
    FrameTime time =
        new FrameTime(
            arrivalNs,
            videoTimeS,
            timestampS,
            firstTimestampS,
            streamOrders[index],
            unixS,
            /* photo= */ null);
    double pixelAspect =
        statedPixelAspect > 0 ? statedPixelAspect : avutil.av_q2d(frame.sample_aspect_ratio());
    slot.put(
        new VideoFrame(
            sourceName,
            recording,
            frame,
            orientation,
            pixelAspect > 0 ? pixelAspect : 1,
            time,
            telemetry));
  }

  private void dropDamagedFrame() {
    slot.countSkipped(1);
    String remedy =
        context.hw_device_ctx() == null ? "" : "; if all are, " + HardwareDecoding.REMEDY;
    warnings.accept(Note.of(Note.Kind.SOURCE, sourceName, ": damaged frames are dropped" + remedy));
  }

  @Override
  public void close() {
    avcodec.avcodec_free_context(context);
  }
}
