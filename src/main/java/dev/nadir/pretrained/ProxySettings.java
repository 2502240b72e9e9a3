package dev.nadir.pretrained;

import dev.nadir.BadInputException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.util.Locale;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The usual {@code https_proxy}, {@code http_proxy} and {@code no_proxy}, which Java ignores. */
record ProxySettings(UnaryOperator<String> environment) {
  private static final int DEFAULT_PORT = 80;

  Proxy proxyFor(URI address) {
    String name = String.valueOf(address.getScheme()).toLowerCase(Locale.ROOT) + "_proxy";
    String setting = variable(name);
    String host = "." + String.valueOf(address.getHost()).toLowerCase(Locale.ROOT);
    boolean exempt =
        Stream.of(variable("no_proxy").toLowerCase(Locale.ROOT).split("[,\\s]+"))
            .anyMatch(
                entry ->
                    entry.equals("*") || host.endsWith("." + entry.replaceFirst("^\\*?\\.", "")));
    if (setting.isEmpty() || exempt) {
      return Proxy.NO_PROXY;
    }
    try {
      URI proxy = URI.create(setting.contains("://") ? setting : "http://" + setting);
      return new Proxy(
          Proxy.Type.HTTP,
          InetSocketAddress.createUnresolved(
              proxy.getHost(), proxy.getPort() < 0 ? DEFAULT_PORT : proxy.getPort()));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(name, "is not an address such as http://proxy:3128", e);
    }
  }

  private String variable(String name) {
    return Stream.of(name, name.toUpperCase(Locale.ROOT))
        .map(environment)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse("")
        .strip();
  }
}
