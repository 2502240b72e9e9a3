package dev.nadir.server;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The server's settings as the user gave them. Beans read them through {@link ServerConfig}.
 *
 * @param port 0 for any free one
 * @param dataFolder null if no files are offered
 * @param renewsToken whether the token of earlier starts is replaced
 */
public record ServerSettings(
    String host,
    int port,
    @Nullable Path dataFolder,
    Path stateFolder,
    int maxUploadMb,
    boolean renewsToken) {
  private static final int MAX_PORT = 65_535;

  /** Refuses numbers that are out of range. */
  public ServerSettings {
    if (maxUploadMb < 1) {
      throw new BadInputException(Message.of(Setting.MAX_UPLOAD, " must be at least 1"));
    }
    if (port < 0 || port > MAX_PORT) {
      throw new BadInputException(
          Message.of(Setting.PORT, " must be from 0 to " + MAX_PORT + ", not " + port));
    }
  }

  /** The settings as Quarkus's configuration properties. An unknown host is refused. */
  Map<String, String> toProperties(boolean usesTls) {
    String address = resolveHost().getHostAddress();
    String prefix = ServerConfig.PREFIX + ".";
    return Map.ofEntries(
        Map.entry("quarkus.http.host", address),
        Map.entry(usesTls ? "quarkus.http.ssl-port" : "quarkus.http.port", String.valueOf(port)),
        Map.entry("quarkus.http.insecure-requests", usesTls ? "disabled" : "enabled"),
        Map.entry(prefix + "host", host.isEmpty() ? address : host),
        Map.entry(prefix + "address", address),
        Map.entry(
            prefix + "data-folder",
            dataFolder == null ? "" : ServerConfig.EncodedPath.encode(dataFolder)),
        Map.entry(prefix + "state-folder", ServerConfig.EncodedPath.encode(stateFolder)),
        Map.entry(prefix + "max-upload-bytes", String.valueOf((long) maxUploadMb << 20)));
  }

  private InetAddress resolveHost() {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new BadInputException(Setting.HOST.to(host), "is not an address or a known name", e);
    }
  }
}
