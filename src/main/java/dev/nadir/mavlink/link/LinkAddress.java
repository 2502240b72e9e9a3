package dev.nadir.mavlink.link;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a link goes, as pymavlink or MAVSDK write it.
 *
 * @param place a host, or a serial port's file
 * @param number a port, or a baud rate
 */
public record LinkAddress(String text, Kind kind, String place, int number) {
  private static final int DEFAULT_BAUD = 57_600;
  private static final Pattern NETWORK =
      Pattern.compile("(?i)(udp|tcp)(in|out)?:(?://)?\\[?([^/\\[\\]]*?)]?:([1-9]\\d{0,4})");
  private static final Pattern SERIAL =
      Pattern.compile("(?:serial:(?://)?)?(/.+?)(?:[:,](\\d{3,7}))?");

  /** Which end waits for the other. */
  public enum Kind {
    UDP_LISTENS,
    UDP_SENDS,
    TCP_ACCEPTS,
    TCP_CONNECTS,
    SERIAL
  }

  /** Parses an address such as {@code udpin:0.0.0.0:14550} or {@code /dev/ttyTHS1:921600}. */
  public static LinkAddress parse(String text) {
    Matcher network = NETWORK.matcher(text);
    if (network.matches() && Integer.parseInt(network.group(4)) <= 0xffff) {
      Kind kind =
          network.group(1).equalsIgnoreCase("udp")
              ? ("out".equalsIgnoreCase(network.group(2)) ? Kind.UDP_SENDS : Kind.UDP_LISTENS)
              : ("in".equalsIgnoreCase(network.group(2)) ? Kind.TCP_ACCEPTS : Kind.TCP_CONNECTS);
      return new LinkAddress(
          text,
          kind,
          network.group(3).isEmpty() ? "0.0.0.0" : network.group(3),
          Integer.parseInt(network.group(4)));
    }
    Matcher serial = SERIAL.matcher(text);
    boolean isPort =
        serial.matches()
            && (text.startsWith("serial:")
                || text.startsWith("/dev/")
                || Files.exists(Path.of(serial.group(1))));
    if (isPort
        && !Files.isRegularFile(Path.of(serial.group(1)))
        && !Files.isDirectory(Path.of(serial.group(1)))) {
      return new LinkAddress(
          text,
          Kind.SERIAL,
          serial.group(1),
          serial.group(2) == null ? DEFAULT_BAUD : Integer.parseInt(serial.group(2)));
    }
    throw new BadInputException(
        Message.of(
            Setting.MAVLINK,
            " cannot be '"
                + text
                + "'; write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT or"
                + " /dev/PORT:BAUD, or name a .tlog file that exists"));
  }

  /** Opens a link without waiting for its other end. */
  public Link open() throws IOException {
    return switch (kind) {
      case UDP_LISTENS, UDP_SENDS -> new UdpLink(resolve(), kind == Kind.UDP_LISTENS);
      case TCP_ACCEPTS, TCP_CONNECTS -> new TcpLink(resolve(), kind == Kind.TCP_ACCEPTS);
      case SERIAL -> new SerialLink(place, number);
    };
  }

  private InetSocketAddress resolve() throws IOException {
    return new InetSocketAddress(InetAddress.getByName(place), number);
  }
}
