package dev.nadir.mavlink.link;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A link over a serial port, which {@code stty} sets up and {@code cat} reads.
 *
 * <p>If a service read the port itself, the port would become its controlling terminal, and
 * unplugging it would end the service.
 */
final class SerialLink implements Link {
  private final Process reader;
  private final FileChannel writer;

  SerialLink(String device, int baud) throws IOException {
    Process setUp =
        new ProcessBuilder(
                "stty",
                "-F",
                device,
                String.valueOf(baud),
                "raw",
                "-echo",
                "clocal",
                "-crtscts",
                "cs8",
                "-cstopb")
            .redirectErrorStream(true)
            .start();
    String complaint =
        new String(setUp.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip();
    if (setUp.onExit().join().exitValue() != 0) {
      throw new IOException(complaint.lines().findFirst().orElse("stty failed"));
    }
    writer = FileChannel.open(Path.of(device), StandardOpenOption.WRITE);
    reader =
        new ProcessBuilder("cat", device).redirectError(ProcessBuilder.Redirect.DISCARD).start();
  }

  /** Waits for at least one byte of a stream. */
  static void readSome(InputStream stream, ByteBuffer buffer) throws IOException {
    byte[] bytes = new byte[Math.min(buffer.remaining(), 1 << 12)];
    int count = stream.read(bytes);
    if (count < 0) {
      throw new EOFException("the connection has ended");
    }
    buffer.put(bytes, 0, count);
  }

  @Override
  public void read(ByteBuffer buffer) throws IOException {
    readSome(reader.getInputStream(), buffer);
  }

  @Override
  public boolean write(byte[] packet) throws IOException {
    return writer.write(ByteBuffer.wrap(packet)) == packet.length;
  }

  @Override
  public boolean isStream() {
    return true;
  }

  @Override
  public void close() throws IOException {
    reader.destroy();
    writer.close();
  }
}
