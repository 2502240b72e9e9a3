package dev.nadir.mavlink;

import dev.nadir.files.InputFile;
import dev.nadir.files.Sha256;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Signs and checks MAVLink 2 packets with a shared key. One thread signs at a time, and one checks.
 */
public final class Signing {
  /** After the checksum come the link's id, six bytes of time, and six of signature. */
  static final int TRAILER_BYTES = 13;

  private static final int SIGNATURE_BYTES = 6;
  private static final long EPOCH_2015_MS = 1_420_070_400_000L;
  private static final int TICKS_PER_MS = 100;

  private final byte[] key;
  private final Map<Integer, Long> latestTicksBySender = new HashMap<>();
  private final AtomicLong ticks = new AtomicLong();

  private Signing(byte[] key) {
    this.key = key;
  }

  /**
   * Reads a key: 64 hexadecimal digits, or else a passphrase, which is hashed as ground stations
   * do.
   */
  public static Signing fromFile(Path file) {
    String text = InputFile.text(file).strip();
    return new Signing(
        HexFormat.of()
            .parseHex(
                text.matches("\\p{XDigit}{64}")
                    ? text
                    : Sha256.hexOf(text.getBytes(StandardCharsets.UTF_8))));
  }

  /** Whether a whole packet's signature is right, and its time later than the sender's last. */
  boolean accepts(ByteBuffer packet, int system, int component) {
    int trailer = packet.limit() - TRAILER_BYTES;
    byte[] signature = new byte[SIGNATURE_BYTES];
    packet.get(packet.limit() - SIGNATURE_BYTES, signature);
    if (!MessageDigest.isEqual(
        signature, signatureOf(packet.slice(0, packet.limit() - SIGNATURE_BYTES)))) {
      return false;
    }
    long time = packet.getLong(trailer + 1) & 0xffff_ffff_ffffL;
    int sender = system << 16 | component << 8 | (packet.get(trailer) & 0xff);
    if (time <= latestTicksBySender.getOrDefault(sender, -1L)) {
      return false;
    }
    latestTicksBySender.put(sender, time);
    // A computer with no clock of its own must not sign with a time that the autopilot finds old.
    ticks.accumulateAndGet(time, Math::max);
    return true;
  }

  /** Adds the trailer to a little-endian packet that ends at the buffer's position. */
  void sign(ByteBuffer packet) {
    long time =
        ticks.accumulateAndGet(
            (System.currentTimeMillis() - EPOCH_2015_MS) * TICKS_PER_MS,
            (last, now) -> Math.max(last + 1, now));
    packet.put((byte) 0).putInt((int) time).putShort((short) (time >> 32));
    packet.put(signatureOf(packet.slice(0, packet.position())));
  }

  private byte[] signatureOf(ByteBuffer signed) {
    return HexFormat.of()
        .parseHex(
            Sha256.hexOf(
                ByteBuffer.allocate(key.length + signed.remaining()).put(key).put(signed).array()),
            0,
            2 * SIGNATURE_BYTES);
  }
}
