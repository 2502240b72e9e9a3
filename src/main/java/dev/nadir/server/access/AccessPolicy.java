package dev.nadir.server.access;

import dev.nadir.files.SystemFiles;
import dev.nadir.message.Note;
import io.netty.util.NetUtil;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides who may use the server. On a loopback address that is any program on this machine. On any
 * other it is whoever has the token, which is never part of the configuration. Immutable.
 */
public final class AccessPolicy {

  private static final String BRACKETED_IPV6 = "\\[[0-9a-f:.]*:[0-9a-f:.]*]";
  private final String host;
  private final InetAddress address;
  private final @Nullable String token;
  private final Optional<TlsFiles> tls;

  /** {@code host} is what the user asked to listen on, and {@code address} what that stands for. */
  public AccessPolicy(
      String host,
      InetAddress address,
      Optional<TlsFiles> tls,
      Path stateFolder,
      Consumer<Note> warnings) {
    this.host = host;
    this.address = address;
    this.tls = tls;
    token = address.isLoopbackAddress() ? null : StoredToken.readOrMake(stateFolder, warnings);
  }

  /** What every request must show; null on a loopback address. */
  public @Nullable String token() {
    return token;
  }

  /** What to open in a browser, the likeliest to work first. */
  public List<String> pageUrls(int port) {
    List<String> hosts =
        new ArrayList<>(
            address.isAnyLocalAddress()
                ? OwnAddresses.list(address instanceof Inet6Address)
                : List.of(host));
    if (address.isAnyLocalAddress()) {
      certifiedNames().filter(name -> !name.startsWith("*")).forEach(hosts::add);
      hosts.add("127.0.0.1");
    }
    return hosts.stream()
        .distinct()
        .map(name -> name.contains(":") && !name.startsWith("[") ? "[" + name + "]" : name)
        .map(
            name ->
                (tls.isPresent() ? "https://" : "http://")
                    + name
                    + ":"
                    + port
                    + "/"
                    + (token == null ? "" : "?token=" + token))
        .toList();
  }

  private Stream<String> certifiedNames() {
    return tls.stream().flatMap(files -> files.hostNames().stream());
  }

  private static String machineName() {
    return SystemFiles.text(Path.of("/proc/sys/kernel/hostname")).orElse("localhost").strip();
  }

  /**
   * Whether a request's {@code Host} header names this server. This stops DNS rebinding, in which
   * another site points its own name at this machine so that its pages can reach the server.
   *
   * @param localAddress the address at which the request arrived
   */
  public boolean isOwnHost(String hostHeader, String localAddress) {
    String name = hostHeader.replaceFirst(":\\d{1,5}$", "").toLowerCase(Locale.ROOT);
    if (isAnyOf(name, "localhost", "127.0.0.1", "[::1]", host, localAddress)) {
      return true;
    }
    if (certifiedNames()
        .anyMatch(certified -> isAnyOf(certified, name, name.replaceFirst("^[^.]+", "*")))) {
      return true;
    }
    if (name.matches(BRACKETED_IPV6)) {
      // An IPv6 address has many spellings, so its bytes are compared.
      return Arrays.equals(
          NetUtil.createByteArrayFromIpAddressString(name),
          NetUtil.createByteArrayFromIpAddressString(localAddress));
    }
    return token != null && isAnyOf(name, machineName(), machineName() + ".local");
  }

  private static boolean isAnyOf(String name, String... candidates) {
    return Stream.of(candidates).anyMatch(name::equalsIgnoreCase);
  }

  /** Whether this token, or the lack of one, gives access. The comparison takes constant time. */
  public boolean acceptsToken(@Nullable String offered) {
    if (token == null) {
      return true;
    }
    return offered != null
        && MessageDigest.isEqual(
            offered.getBytes(StandardCharsets.UTF_8), token.getBytes(StandardCharsets.UTF_8));
  }
}
