package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Passwords;
import dev.nadir.message.Setting;
import dev.nadir.stream.source.FrameSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Opens a video source, and decides from its name whether it is a file, a pipe, a camera or a
 * network stream.
 */
public final class VideoSources {
  private static final Path STANDARD_INPUT = Path.of("/dev/stdin");

  private VideoSources() {}

  /** Whether a source is named by an address and not by a path. */
  public static boolean isAddress(String source) {
    return source.matches("(?s)[A-Za-z][A-Za-z0-9+]*://.*");
  }

  /** An address as messages show it, with its password hidden whatever characters that holds. */
  static String withoutPassword(String address) {
    return Passwords.hide(address.replaceFirst("(?s)://[^:@/]*+:.*@", "://***@"));
  }

  /** Checks what can be checked without waiting. A camera or a server need not be there yet. */
  public static FrameSource open(String source, FrameFormat frameFormat) {
    Ffmpeg.load();
    if (isAddress(source)) {
      if (!frameFormat.isEmpty()) {
        throw new BadInputException(
            Message.of(
                Setting.SIZE,
                " and ",
                Setting.PIXEL_FORMAT,
                " are for cameras and raw frames, and a stream says its own"));
      }
      return new LiveVideo(
          withoutPassword(source),
          VideoInput.network(source, withoutPassword(source), frameFormat.trustedCertificate()));
    }
    if (source.equals("-") || source.equals(STANDARD_INPUT.toString())) {
      return Files.isRegularFile(STANDARD_INPUT)
          ? new VideoFile(
              "standard input",
              VideoInput.local(VideoInput.Kind.FILE, "file:" + STANDARD_INPUT, frameFormat),
              /* file= */ null)
          : new LiveVideo(
              "standard input", VideoInput.local(VideoInput.Kind.PIPE, "pipe:0", frameFormat));
    }
    if (source.matches("/dev/(video|v4l/).*")) {
      Ffmpeg.loadDevices();
      return new LiveVideo(source, VideoInput.local(VideoInput.Kind.CAMERA, source, frameFormat));
    }
    Path file = Path.of(source);
    String url = "file:" + file;
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      // A path such as /dev/fd/63 is a shell's unnamed pipe, which will have no second writer.
      VideoInput.Kind kind =
          source.startsWith("/dev/") ? VideoInput.Kind.PIPE : VideoInput.Kind.NAMED_PIPE;
      return new LiveVideo(source, VideoInput.local(kind, url, frameFormat));
    }
    try {
      InputFile.open(file).close();
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    return new VideoFile(source, VideoInput.local(VideoInput.Kind.FILE, url, frameFormat), file);
  }
}
