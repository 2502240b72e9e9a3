package dev.nadir.mavlink.link;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A link over UDP. One that listens answers those who last sent to it. */
final class UdpLink implements Link {
  private static final int MAX_PEERS = 4;
  private static final long PEER_LIFETIME_NS = 10_000_000_000L;

  private final DatagramChannel channel = DatagramChannel.open();
  private final Map<SocketAddress, Long> heardAtNs = new ConcurrentHashMap<>();
  private final @Nullable InetSocketAddress target;

  UdpLink(InetSocketAddress address, boolean listens) throws IOException {
    target = listens ? null : address;
    try {
      // Packets to this machine need no port that other machines can reach.
      channel.bind(
          listens
              ? address
              : new InetSocketAddress(
                  address.getAddress().isLoopbackAddress() ? address.getAddress() : null, 0));
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  @Override
  public void read(ByteBuffer buffer) throws IOException {
    SocketAddress sender = channel.receive(buffer);
    heardAtNs.values().removeIf(thenNs -> System.nanoTime() - thenNs > PEER_LIFETIME_NS);
    if (heardAtNs.size() < MAX_PEERS || heardAtNs.containsKey(sender)) {
      heardAtNs.put(sender, System.nanoTime());
    }
  }

  @Override
  public boolean write(byte[] packet) throws IOException {
    Collection<SocketAddress> peers = target == null ? heardAtNs.keySet() : List.of(target);
    for (SocketAddress peer : peers) {
      channel.send(ByteBuffer.wrap(packet), peer);
    }
    return !peers.isEmpty();
  }

  @Override
  public boolean isStream() {
    return false;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
