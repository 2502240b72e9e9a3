package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The size and pixel format of raw frames, or those to ask of a camera. A null was not given.
 *
 * @param size width and height, as in 1920x1080
 * @param pixelFormat FFmpeg's name for it, or GStreamer's
 * @param trustedCertificate what vouches for a camera over TLS, in place of the system's
 *     authorities
 */
public record FrameFormat(
    @Nullable String size, @Nullable String pixelFormat, @Nullable Path trustedCertificate) {
  /** For a source that needs no certificate of its own. */
  public FrameFormat(@Nullable String size, @Nullable String pixelFormat) {
    this(size, pixelFormat, /* trustedCertificate= */ null);
  }

  private static final Pattern SIZE =
      Pattern.compile("\\s*([1-9]\\d{0,4})\\s*[xX×,]\\s*([1-9]\\d{0,4})\\s*");

  private static final Map<String, String> FFMPEG_NAME_BY_GSTREAMER_NAME =
      Map.ofEntries(
          Map.entry("rgb", "rgb24"),
          Map.entry("bgr", "bgr24"),
          Map.entry("i420", "yuv420p"),
          Map.entry("yuy2", "yuyv422"),
          Map.entry("uyvy", "uyvy422"),
          Map.entry("bgrx", "bgr0"),
          Map.entry("rgbx", "rgb0"),
          Map.entry("gray8", "gray"),
          Map.entry("mjpg", "mjpeg"));

  /** Checks the size, and spells both as FFmpeg does. */
  public FrameFormat {
    if (size != null) {
      Matcher sides = SIZE.matcher(size);
      if (!sides.matches()
          || Math.max(Integer.parseInt(sides.group(1)), Integer.parseInt(sides.group(2)))
              > Ffmpeg.MAX_SIDE_PX) {
        throw new BadInputException(
            Message.of(
                Setting.SIZE,
                " cannot be '" + size + "'; write it like 1920x1080, with sides of up to ",
                Ffmpeg.MAX_SIDE_PX));
      }
      size = sides.group(1) + "x" + sides.group(2);
    }
    if (pixelFormat != null) {
      pixelFormat = pixelFormat.strip().toLowerCase(Locale.ROOT);
      pixelFormat = FFMPEG_NAME_BY_GSTREAMER_NAME.getOrDefault(pixelFormat, pixelFormat);
    }
  }

  /** Whether neither the size nor the pixel format was given. */
  public boolean isEmpty() {
    return size == null && pixelFormat == null;
  }
}
