package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.Map;

/**
 * Where a video goes: a file, or an address that the user named.
 *
 * @param name what to call it, with no password
 * @param format FFmpeg's name for the container
 * @param remote whether it is on the network, where a write may stall
 * @param bitrateKbit the video's kilobits a second; 0 to follow its size
 */
public record Destination(String name, String url, String format, boolean remote, int bitrateKbit) {
  private static final Map<String, String> FORMAT_BY_EXTENSION =
      Map.of("mp4", "mp4", "mov", "mov", "mkv", "matroska", "ts", "mpegts");
  private static final Map<String, String> FORMAT_BY_SCHEME =
      Map.of("udp", "mpegts", "tcp", "mpegts", "rtp", "rtp", "rtsp", "rtsp");

  /** A file, in the format of its ending. */
  public static Destination file(Path file) {
    String format = FORMAT_BY_EXTENSION.get(InputFile.extension(file));
    if (format == null) {
      throw new BadInputException(file, "a video's name must end in .mp4, .mov, .mkv or .ts");
    }
    return new Destination(
        file.toString(), "file:" + file, format, /* remote= */ false, /* bitrateKbit= */ 0);
  }

  /** A receiver on the network. */
  public static Destination address(String url) {
    String format =
        url.matches("(?s)(rtsp://.+|(udp|tcp|rtp)://[^/?]+:\\d{1,5}([/?].*)?)")
            ? FORMAT_BY_SCHEME.get(url.substring(0, url.indexOf(':')))
            : null;
    if (format == null) {
      throw new BadInputException(
          Message.of(
              Setting.STREAM,
              " cannot be '",
              VideoSources.withoutPassword(url),
              "'; write udp://HOST:PORT, rtp://HOST:PORT, tcp://HOST:PORT or rtsp://HOST/PATH"));
    }
    return new Destination(
        VideoSources.withoutPassword(url), url, format, /* remote= */ true, /* bitrateKbit= */ 0);
  }

  public Destination withBitrateKbit(int kilobits) {
    return new Destination(name, url, format, remote, kilobits);
  }
}
