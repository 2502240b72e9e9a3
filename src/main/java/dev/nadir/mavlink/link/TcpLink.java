package dev.nadir.mavlink.link;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A link over TCP. One that has been silent for a while counts as lost, as an autopilot sends each
 * second.
 */
final class TcpLink implements Link {
  private static final int TIMEOUT_MS = 10_000;

  private final InetSocketAddress address;
  private final @Nullable ServerSocket listener;
  private volatile Socket socket = new Socket(Proxy.NO_PROXY);

  TcpLink(InetSocketAddress address, boolean accepts) throws IOException {
    this.address = address;
    listener = accepts ? new ServerSocket(address.getPort(), 1, address.getAddress()) : null;
  }

  @Override
  public void connect() throws IOException {
    if (listener == null) {
      socket.connect(address, TIMEOUT_MS);
    } else {
      socket = listener.accept();
    }
    socket.setSoTimeout(TIMEOUT_MS);
    socket.setTcpNoDelay(true);
  }

  @Override
  public void read(ByteBuffer buffer) throws IOException {
    SerialLink.readSome(socket.getInputStream(), buffer);
  }

  @Override
  public boolean write(byte[] packet) throws IOException {
    if (socket.isConnected()) {
      socket.getOutputStream().write(packet);
    }
    return socket.isConnected();
  }

  @Override
  public boolean isStream() {
    return true;
  }

  @Override
  public void close() throws IOException {
    try (listener) {
      socket.close();
    }
  }
}
