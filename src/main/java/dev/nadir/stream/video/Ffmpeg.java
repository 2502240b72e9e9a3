package dev.nadir.stream.video;

import dev.nadir.NadirException;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.system.NativeLibraryLoader;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.function.ToIntFunction;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.global.avdevice;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swscale;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.IntPointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;

/** Loads FFmpeg on first use, and wraps the calls that several classes here need. */
final class Ffmpeg {
  /** Linux's EADDRNOTAVAIL, as FFmpeg returns it. */
  static final int NOT_A_LOCAL_ADDRESS = -99;

  /** The longest side of a frame. */
  static final int MAX_SIDE_PX = 8192;

  /** The result that means "no data yet; call again", which is minus Linux's EAGAIN. */
  static final int AGAIN = -11;

  /** The number 1 with 16 binary places, as swscale takes it. */
  private static final int FIXED_POINT_ONE = 1 << 16;

  private Ffmpeg() {}

  /**
   * Loads the libraries for files and streams. FFmpeg's own log is turned off, as it would print
   * addresses with their passwords.
   */
  static void load() {
    try {
      NativeLibraryLoader.load(
          avformat.class,
          "drm va va-drm avutil swresample avcodec avformat jniavutil jniavcodec jniavformat");
      NativeLibraryLoader.load(swscale.class, "swscale jniswscale");
    } catch (LinkageError e) {
      // FFmpeg's arm64 jar links to these three, and does not hold them.
      throw new NadirException(
          "FFmpeg cannot be loaded ("
              + e.getMessage()
              + "). On arm64 it needs: apt install libva2 libva-drm2 libdrm2",
          e);
    }
    avutil.av_log_set_level(avutil.AV_LOG_QUIET);
  }

  /** Loads the library for cameras, which alone needs X, ALSA and PulseAudio. */
  static void loadDevices() {
    try {
      load();
      NativeLibraryLoader.load(avdevice.class, "avfilter avdevice jniavdevice");
      avdevice.avdevice_register_all();
    } catch (LinkageError e) {
      throw new NadirException(
          "FFmpeg's camera library cannot be loaded; install what it needs: apt install libxcb-shm0"
              + " libasound2 libpulse0",
          e);
    }
  }

  /** Returns an FFmpeg call's result, or throws if the result is an error code. */
  static int check(int result) {
    if (result < 0) {
      throw new FfmpegException(errorText(result));
    }
    return result;
  }

  static String errorText(int error) {
    byte[] text = new byte[256];
    avutil.av_strerror(error, text, text.length);
    return new String(text, StandardCharsets.UTF_8).replace("\0", "");
  }

  /** Makes a call that takes its options as an FFmpeg dictionary, and returns its result. */
  static int callWithOptions(Map<String, String> options, ToIntFunction<AVDictionary> call) {
    AVDictionary dictionary = new AVDictionary(null);
    options.forEach((key, value) -> avutil.av_dict_set(dictionary, key, value, 0));
    try {
      return call.applyAsInt(dictionary);
    } finally {
      avutil.av_dict_free(dictionary);
    }
  }

  /**
   * Tells a converter which colour matrix to use, and which of its sides has levels from 0 to 255.
   */
  static void setColorMatrix(
      SwsContext converter, int colorSpace, boolean fromFullRange, boolean toFullRange) {
    IntPointer matrix = swscale.sws_getCoefficients(colorSpace);
    int brightness = 0;
    int contrast = FIXED_POINT_ONE;
    int saturation = FIXED_POINT_ONE;
    swscale.sws_setColorspaceDetails(
        converter,
        matrix,
        fromFullRange ? 1 : 0,
        matrix,
        toFullRange ? 1 : 0,
        brightness,
        contrast,
        saturation);
  }

  /** Disguises a number as a pointer, for the "opaque" fields that FFmpeg hands back untouched. */
  static Pointer opaque(long number) {
    return new Pointer() {
      {
        address = number;
      }
    };
  }

  /**
   * An RGB buffer as the list of planes that swscale, FFmpeg's pixel converter, takes. The caller's
   * {@code PointerScope} frees the list.
   */
  static PointerPointer<BytePointer> planes(PixelBuffer rgb) {
    return new PointerPointer<>(new BytePointer(rgb.samples()), null, null, null);
  }

  /** The bytes in a row of each of those {@link #planes}. */
  static IntPointer strides(PixelBuffer rgb) {
    return new IntPointer(3 * rgb.width(), 0, 0, 0);
  }
}
