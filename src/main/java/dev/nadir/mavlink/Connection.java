package dev.nadir.mavlink;

import dev.nadir.files.InputFile;
import dev.nadir.mavlink.link.Link;
import dev.nadir.mavlink.link.LinkAddress;
import dev.nadir.message.Note;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a link open, passes on its messages, and sends others within a cap. Thread-safe; its
 * creator closes it.
 */
final class Connection implements AutoCloseable {
  private static final long RETRY_NS = 500_000_000;

  /**
   * The cap is kept over a little more than a second, so that it also holds by the receiver's
   * clock.
   */
  private static final long CAP_WINDOW_NS = 1_050_000_000;

  private record Sent(long atNs, int bytes) {}

  private final LinkAddress address;
  private final Packets packets;
  private final int maxBytesPerSecond;
  private final Consumer<Note> warnings;
  private final Deque<Sent> recentlySent = new ArrayDeque<>();
  private volatile @Nullable Link link;
  private volatile boolean closed;

  Connection(LinkAddress address, Packets packets, int maxBytesPerSecond, Consumer<Note> warnings) {
    this.address = address;
    this.packets = packets;
    this.maxBytesPerSecond = maxBytesPerSecond;
    this.warnings = warnings;
  }

  /** Reads until it is closed, and opens the link again whenever it fails. */
  void read(Consumer<Received> listener) {
    while (!closed) {
      try (Link opened = address.open()) {
        link = opened;
        if (!closed) {
          opened.connect();
        }
        ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
        while (!closed) {
          opened.read(buffer);
          packets.parse(
              buffer.flip(), opened.isStream(), (message, start) -> listener.accept(message));
          buffer.compact();
        }
      } catch (IOException e) {
        if (!closed) {
          warnings.accept(
              Note.of(
                  Note.Kind.TELEMETRY,
                  address.text(),
                  ": ",
                  InputFile.reason(e),
                  "; trying again"));
          LockSupport.parkNanos(RETRY_NS);
        }
      }
    }
  }

  /**
   * Sends a message, unless the link is down or fewer than {@code spareBytes} of the cap would be
   * left.
   */
  synchronized boolean send(
      MessageType type, ByteBuffer payload, Companion.Identity from, int spareBytes) {
    recentlySent.removeIf(sent -> System.nanoTime() - sent.atNs > CAP_WINDOW_NS);
    byte[] packet =
        packets.encode(type, payload, from.system(), from.component(), from.speaksVersion1());
    Link current = link;
    try {
      if (current == null
          || recentlySent.stream().mapToInt(Sent::bytes).sum() + packet.length + spareBytes
              > maxBytesPerSecond
          || !current.write(packet)) {
        return false;
      }
    } catch (IOException lost) {
      // The thread that reads reports a lost link, and opens it again.
      return false;
    }
    packets.markSent();
    recentlySent.add(new Sent(System.nanoTime(), packet.length));
    return true;
  }

  @Override
  public void close() {
    closed = true;
    Link current = link;
    try {
      if (current != null) {
        current.close();
      }
    } catch (IOException alreadyLost) {
      // Nothing is left to release.
    }
  }
}
