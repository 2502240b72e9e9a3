package dev.nadir.server;

import dev.nadir.BadInputException;
import dev.nadir.files.SystemFiles;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who may use the server.
 *
 * @param host the name or address that it listens on
 * @param token what every request must show; null on loopback, where none is needed
 */
public record Access(String host, InetAddress address, int port, @Nullable String token) {
  private static final int TOKEN_BYTES = 16;

  /** Finds the address, and makes a token unless it is a loopback one. */
  public static Access of(String host, int port) {
    if (port < 0 || port > 0xffff) {
      throw new BadInputException("--port must be from 0 to 65535, not " + port);
    }
    try {
      InetAddress address = InetAddress.getByName(host);
      byte[] secret = new byte[TOKEN_BYTES];
      new SecureRandom().nextBytes(secret);
      return new Access(
          host,
          address,
          port,
          address.isLoopbackAddress() ? null : HexFormat.of().formatHex(secret));
    } catch (UnknownHostException e) {
      throw new BadInputException("--host " + host, "is not an address or a known name", e);
    }
  }

  /** What to open in a browser. On every address, it gives the machine's name. */
  String url(int boundPort) {
    String name =
        address.isAnyLocalAddress()
            ? machineName()
            : host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host;
    return "http://" + name + ":" + boundPort + "/" + (token == null ? "" : "?token=" + token);
  }

  private static String machineName() {
    return SystemFiles.text(Path.of("/proc/sys/kernel/hostname")).orElse("localhost").strip();
  }

  /**
   * Whether a request's {@code Host} names this server. A page of another site can get here under a
   * name of its own, but not under these.
   */
  boolean answersTo(String hostHeader, String localAddress) {
    String name = hostHeader.replaceFirst(":\\d{1,5}$", "").toLowerCase(Locale.ROOT);
    return Stream.of("localhost", "127.0.0.1", "[::1]", host, localAddress)
            .anyMatch(name::equalsIgnoreCase)
        || (name.matches("\\[[0-9a-f:.]*:[0-9a-f:.]*]")
            && Arrays.equals(
                NetUtil.createByteArrayFromIpAddressString(name),
                NetUtil.createByteArrayFromIpAddressString(localAddress)))
        || (token != null
            && Stream.of(machineName(), machineName() + ".local").anyMatch(name::equalsIgnoreCase));
  }

  boolean accepts(@Nullable String shown) {
    return token == null
        || (shown != null
            && MessageDigest.isEqual(
                shown.getBytes(StandardCharsets.UTF_8), token.getBytes(StandardCharsets.UTF_8)));
  }
}
