package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * An input, in the terms that FFmpeg needs to open it.
 *
 * @param format FFmpeg's name for the container, or null to let FFmpeg detect it
 * @param options FFmpeg's options. They always limit the protocols that it may use, so that a file
 *     which is really a playlist cannot make it contact a host.
 */
record VideoInput(Kind kind, String url, @Nullable String format, Map<String, String> options) {
  /** The {@code format} of a UDP port, whose first packet tells what it carries. */
  static final String DATAGRAMS = "datagrams";

  private static final List<String> SYSTEM_AUTHORITIES =
      List.of("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt");
  private static final String SOCKET_BUFFER_BYTES = String.valueOf(8 << 20);

  /** How an input behaves. */
  enum Kind {
    /** Not live: it is read as fast as its frames are used. */
    FILE,
    /** Live, and ends when its writer does. */
    PIPE,
    /** Live, and is opened again for its next writer. */
    NAMED_PIPE,
    /** Live, and is opened again when it fails or stalls. */
    CAMERA,
    /** Like a camera, but over a network. */
    NETWORK
  }

  /** A network stream. {@code name} is its address without the password, for messages. */
  static VideoInput network(String url, String name, @Nullable Path trustedCertificate) {
    String scheme = url.substring(0, url.indexOf(':')).toLowerCase(Locale.ROOT);
    String rest = url.substring(scheme.length());
    Map<String, String> options =
        new HashMap<>(Map.of("buffer_size", SOCKET_BUFFER_BYTES, "max_probe_packets", "16"));
    switch (scheme) {
      case "udp", "rtp" -> {
        requireForm(
            rest,
            "://[^/?]*:[1-9]\\d{0,4}/?(\\?.*)?",
            name,
            "needs a port, as in udp://0.0.0.0:5600");
        options.putAll(Map.of("protocol_whitelist", "udp", "overrun_nonfatal", "1"));
        return new VideoInput(Kind.NETWORK, "udp" + rest, DATAGRAMS, options);
      }
      case "srt" -> {
        requireForm(
            rest,
            "://[^/?]*:[1-9]\\d{0,4}/?(\\?.*)?",
            name,
            "needs a port, as in srt://0.0.0.0:9000");
        options.putAll(
            Map.of("protocol_whitelist", "srt", "mode", listens(rest) ? "listener" : "caller"));
        return new VideoInput(Kind.NETWORK, scheme + rest, "mpegts", options);
      }
      case "rtmp", "rtmps" -> {
        requireForm(
            rest, "://(.*@)?[^/:@].*", name, "needs a host, as in rtmp://0.0.0.0:1935/live");
        options.putAll(
            Map.of(
                "protocol_whitelist",
                "rtmp,rtmps,tcp,tls",
                "rtmp_listen",
                listens(rest) ? "1" : "0"));
        return new VideoInput(
            Kind.NETWORK,
            scheme + rest.replaceFirst("\\?listen(=1)?$", ""),
            "flv",
            withTrust(options, scheme, trustedCertificate));
      }
      case "rtsp", "rtsps" -> {
        requireForm(
            rest, "://(.*@)?[^/:@].*", name, "needs a host, as in rtsp://192.168.1.10:554/main");
        options.remove("max_probe_packets");
        options.putAll(
            Map.of(
                "protocol_whitelist",
                "tcp,tls,rtp,udp",
                "rtsp_flags",
                "prefer_tcp",
                "allowed_media_types",
                "video+data"));
        return new VideoInput(
            Kind.NETWORK, scheme + rest, "rtsp", withTrust(options, scheme, trustedCertificate));
      }
      default ->
          throw new BadInputException(
              name,
              "Nadir reads rtsp://, rtsps://, udp://, rtp://, rtmp://, rtmps:// and srt://"
                  + " addresses; pipe any other stream into 'nadir run -'");
    }
  }

  private static void requireForm(String afterScheme, String pattern, String name, String problem) {
    if (!afterScheme.matches(pattern)) {
      throw new BadInputException(name, problem);
    }
  }

  /** Whether an address asks Nadir to wait for a sender, and not to call one. */
  private static boolean listens(String afterScheme) {
    return afterScheme.matches("://(0\\.0\\.0\\.0)?:.*|.*\\?(listen(=1)?|.*mode=listener.*)");
  }

  private static Map<String, String> withTrust(
      Map<String, String> options, String scheme, @Nullable Path certificate) {
    if (certificate != null && !InputFile.text(certificate).contains("BEGIN CERTIFICATE")) {
      throw new BadInputException(
          certificate, "is not a certificate in PEM; convert it with 'openssl x509'");
    }
    if (scheme.endsWith("s")) {
      options.put("tls_verify", "1");
      Stream.concat(Stream.ofNullable(certificate), SYSTEM_AUTHORITIES.stream().map(Path::of))
          .filter(Files::exists)
          .findFirst()
          .ifPresent(file -> options.put("ca_file", file.toString()));
    }
    return options;
  }

  /** Whether its server must show a certificate that is trusted. */
  boolean checksCertificate() {
    return options.containsKey("tls_verify");
  }

  /** A file, a pipe or a camera. A file or a pipe for which a size is given holds raw frames. */
  static VideoInput local(Kind kind, String url, FrameFormat frameFormat) {
    Map<String, String> options = new HashMap<>(Map.of("protocol_whitelist", "file,pipe"));
    if (frameFormat.size() != null) {
      options.put("video_size", frameFormat.size());
    }
    if (kind == Kind.CAMERA) {
      if (frameFormat.pixelFormat() != null) {
        options.put("input_format", frameFormat.pixelFormat());
      }
      return new VideoInput(kind, url, "v4l2", options);
    }
    String pixelFormat = Objects.requireNonNullElse(frameFormat.pixelFormat(), "rgb24");
    if (avutil.av_get_pix_fmt(pixelFormat) < 0) {
      throw new BadInputException(
          Message.of(
              Setting.PIXEL_FORMAT,
              " cannot be '" + pixelFormat,
              "'; common ones are rgb24, bgr24, rgba, nv12, yuv420p and yuyv422"));
    }
    if (frameFormat.size() == null && frameFormat.pixelFormat() != null) {
      throw new BadInputException(
          Message.of(
              "raw frames need ", Setting.SIZE, " too, as in ", Setting.SIZE.to("1920x1080")));
    }
    options.put("pixel_format", pixelFormat);
    return new VideoInput(kind, url, frameFormat.size() == null ? null : "rawvideo", options);
  }
}
