package dev.nadir.stream.video;

import dev.nadir.device.Jetson;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avutil.AVBufferRef;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Decodes video on an NVIDIA card's own decoder (NVDEC), where there is one. FFmpeg goes back to
 * software by itself for a stream that the card cannot decode.
 *
 * <p>A Jetson's decoder is not reached this way, and {@code docs/tensorrt.md} says how it is.
 */
public final class HardwareDecoding {
  private static final String SWITCH = "NADIR_DECODER";

  /** What to tell a user whose card has failed. */
  static final String REMEDY = "set " + SWITCH + "=software";

  private HardwareDecoding() {}

  /**
   * Whether NVDEC will be tried. Asking FFmpeg would load the driver, so this looks for its file.
   */
  public static boolean isAvailable() {
    return !"software".equalsIgnoreCase(System.getenv(SWITCH))
        && Jetson.current().isEmpty()
        && (Files.exists(Path.of("/proc/driver/nvidia/version"))
            || Files.exists(Path.of("/usr/lib/wsl/lib/libnvcuvid.so.1")));
  }

  /** Whether FFmpeg can hand a codec's work to NVDEC. */
  static boolean supports(AVCodec codec) {
    return IntStream.iterate(0, index -> index + 1)
        .mapToObj(index -> avcodec.avcodec_get_hw_config(codec, index))
        .takeWhile(Objects::nonNull)
        .anyMatch(config -> config.device_type() == avutil.AV_HWDEVICE_TYPE_CUDA);
  }

  /**
   * Offers the card to a decoder that is not yet open, which then owns it. Returns whether the card
   * could be opened.
   */
  static boolean attachTo(AVCodecContext context) {
    AVBufferRef card = new AVBufferRef(null);
    if (avutil.av_hwdevice_ctx_create(card, avutil.AV_HWDEVICE_TYPE_CUDA, (String) null, null, 0)
        < 0) {
      return false;
    }
    context.hw_device_ctx(card);
    return true;
  }

  /**
   * Moves a frame's pixels from the card, which has room for only a few, into memory. A frame that
   * is already there stays as it is. Returns whether the frame can be used.
   */
  static boolean download(AVFrame frame) {
    if (frame.format() != avutil.AV_PIX_FMT_CUDA) {
      return true;
    }
    AVFrame copy = avutil.av_frame_alloc();
    try {
      if (avutil.av_hwframe_transfer_data(copy, frame, 0) < 0
          || avutil.av_frame_copy_props(copy, frame) < 0) {
        return false;
      }
      avutil.av_frame_unref(frame);
      avutil.av_frame_move_ref(frame, copy);
      return true;
    } finally {
      avutil.av_frame_free(copy);
    }
  }
}
