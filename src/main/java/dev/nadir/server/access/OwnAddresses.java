package dev.nadir.server.access;

import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** This machine's addresses on its networks. */
final class OwnAddresses {
  /** Networks of containers and virtual machines, which no tablet is on. */
  private static final String INNER_NETWORKS = "(docker|br-|veth|virbr|lxc|cni).*";

  private OwnAddresses() {}

  /**
   * Those that another device could reach, the likeliest first: IPv4 before IPv6, and Wi-Fi before
   * cables.
   */
  static List<String> list(boolean withIpv6) {
    try {
      List<NetworkInterface> networks = new ArrayList<>();
      for (NetworkInterface network : Collections.list(NetworkInterface.getNetworkInterfaces())) {
        if (network.isUp() && !network.isLoopback() && !network.getName().matches(INNER_NETWORKS)) {
          networks.add(network);
        }
      }
      return networks.stream()
          .sorted(Comparator.comparing(network -> !network.getName().startsWith("wl")))
          .flatMap(NetworkInterface::inetAddresses)
          .filter(
              address ->
                  address instanceof Inet4Address || (withIpv6 && !address.isLinkLocalAddress()))
          .sorted(Comparator.comparing(address -> !(address instanceof Inet4Address)))
          .map(NetUtil::toAddressString)
          .toList();
    } catch (SocketException noNetwork) {
      return List.of();
    }
  }
}
