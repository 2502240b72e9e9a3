package dev.nadir.mavlink.link;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * One connection. One thread connects and reads, another may write, and any may close it, which
 * ends their waiting.
 */
public interface Link extends Closeable {
  /** Waits until there is something to read from. */
  default void connect() throws IOException {}

  /** Waits for bytes, and adds them to the buffer. It throws when the connection has ended. */
  void read(ByteBuffer buffer) throws IOException;

  /** Sends a packet. It returns false if there is no one to send it to yet. */
  boolean write(byte[] packet) throws IOException;

  /** Whether a packet may be split between two reads. */
  boolean isStream();
}
