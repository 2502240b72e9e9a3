package dev.nadir.mavlink;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds packets in bytes, and makes them. Whatever is not a sound packet of a known type is passed
 * over a byte at a time, so it hides no packet that follows.
 */
final class Packets {
  /** No packet is longer. */
  static final int MAX_BYTES = 280;

  private static final byte VERSION_1 = (byte) 0xfe;
  private static final byte VERSION_2 = (byte) 0xfd;
  private static final int HEADER_1_BYTES = 6;
  private static final int HEADER_2_BYTES = 10;
  private static final int CHECKSUM_BYTES = 2;
  private static final int SIGNED = 1;

  private final @Nullable Signing signing;
  private int sequence;
  private final AtomicLong refusedSignatures = new AtomicLong();

  /** With {@code signing}, unsigned packets are refused, and those that it makes are signed. */
  Packets(@Nullable Signing signing) {
    this.signing = signing;
  }

  /**
   * Passes on each message, with the position at which its packet starts.
   *
   * @param moreMayCome whether the buffer may end in the middle of a packet. Its position is then
   *     left at that packet's start.
   */
  void parse(ByteBuffer bytes, boolean moreMayCome, ObjIntConsumer<Received> listener) {
    while (bytes.hasRemaining()) {
      int start = bytes.position();
      int length = claimedLength(bytes, start);
      if (length > bytes.remaining() && moreMayCome) {
        return;
      }
      Received message =
          length > 0 && length <= bytes.remaining()
              ? decode(bytes.slice(start, length).order(ByteOrder.LITTLE_ENDIAN))
              : null;
      bytes.position(start + (message == null ? 1 : length));
      if (message != null) {
        listener.accept(message, start);
      }
    }
  }

  /**
   * The length of the packet that seems to start here, or 0. A header that is cut short counts as
   * long.
   */
  private static int claimedLength(ByteBuffer bytes, int start) {
    byte marker = bytes.get(start);
    if (marker != VERSION_1 && marker != VERSION_2) {
      return 0;
    }
    int header = marker == VERSION_1 ? HEADER_1_BYTES : HEADER_2_BYTES;
    if (bytes.limit() - start < header) {
      return MAX_BYTES;
    }
    int flags = marker == VERSION_1 ? 0 : bytes.get(start + 2);
    if (typeOf(bytes.slice(start, header)) == null || (flags & ~SIGNED) != 0) {
      return 0;
    }
    return header + (bytes.get(start + 1) & 0xff) + CHECKSUM_BYTES + flags * Signing.TRAILER_BYTES;
  }

  private static @Nullable MessageType typeOf(ByteBuffer packet) {
    return MessageType.withId(
        packet.get(0) == VERSION_1
            ? packet.get(5) & 0xff
            : (packet.get(7) & 0xff) | (packet.get(8) & 0xff) << 8 | (packet.get(9) & 0xff) << 16);
  }

  private @Nullable Received decode(ByteBuffer packet) {
    boolean isVersion1 = packet.get(0) == VERSION_1;
    int header = isVersion1 ? HEADER_1_BYTES : HEADER_2_BYTES;
    int end = header + (packet.get(1) & 0xff);
    MessageType type = typeOf(packet);
    if (type == null || packet.getChar(end) != checksum(packet, end, type)) {
      return null;
    }
    int system = packet.get(isVersion1 ? 3 : 5) & 0xff;
    int component = packet.get(isVersion1 ? 4 : 6) & 0xff;
    if (signing != null
        && (packet.limit() == end + CHECKSUM_BYTES
            || !signing.accepts(packet, system, component))) {
      refusedSignatures.incrementAndGet();
      return null;
    }
    return new Received(
        type,
        system,
        component,
        isVersion1,
        type.newPayload().put(0, packet, header, Math.min(type.length, end - header)));
  }

  /** How many sound packets were unsigned, wrongly signed or replayed. */
  long refusedSignatures() {
    return refusedSignatures.get();
  }

  /** The next packet from this sender. It is of version 2 if its type or the signing needs that. */
  byte[] encode(
      MessageType type, ByteBuffer payload, int system, int component, boolean prefersVersion1) {
    ByteBuffer packet = ByteBuffer.allocate(MAX_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    int length = type.version1Length;
    if (prefersVersion1 && type.id <= 0xff && signing == null) {
      packet.put(
          new byte[] {
            VERSION_1,
            (byte) length,
            (byte) sequence,
            (byte) system,
            (byte) component,
            (byte) type.id
          });
    } else {
      // Version 2 leaves out zeros at the end.
      length = type.length;
      while (length > 1 && payload.get(length - 1) == 0) {
        length--;
      }
      packet.put(
          new byte[] {
            VERSION_2,
            (byte) length,
            (byte) (signing == null ? 0 : SIGNED),
            0,
            (byte) sequence,
            (byte) system,
            (byte) component,
            (byte) type.id,
            (byte) (type.id >> 8),
            0
          });
    }
    packet.put(payload.slice(0, length));
    packet.putChar((char) checksum(packet, packet.position(), type));
    if (signing != null) {
      signing.sign(packet);
    }
    byte[] bytes = new byte[packet.position()];
    packet.get(0, bytes);
    return bytes;
  }

  /** Counts a packet as sent, so that a receiver can tell when one is lost. */
  void markSent() {
    sequence++;
  }

  /** CRC-16/MCRF4XX of all but the first byte, and then of the type's seed. */
  private static int checksum(ByteBuffer packet, int end, MessageType type) {
    int crc = 0xffff;
    for (int at = 1; at <= end; at++) {
      crc ^= at < end ? packet.get(at) & 0xff : type.checksumSeed;
      for (int bit = 0; bit < Byte.SIZE; bit++) {
        crc = (crc >> 1) ^ ((crc & 1) * 0x8408);
      }
    }
    return crc;
  }
}
