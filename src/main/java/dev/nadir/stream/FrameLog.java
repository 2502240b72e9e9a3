package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.files.FileLocks;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.function.Consumer;

/**
 * The file {@code frames.jsonl}, with one {@link FrameLogEntry} for each segmented frame. Lines are
 * only ever appended, and a lock keeps out a second run. One thread uses it, and its creator closes
 * it.
 */
final class FrameLog implements AutoCloseable {
  static final String NAME = "frames.jsonl";

  private static final long SYNC_INTERVAL_NS = 1_000_000_000;

  private final Path file;
  private final FileChannel channel;

  /** The bytes up to the end of the last whole line. */
  private long lengthBytes;

  private long syncedBytes;
  private long syncedAtNs = System.nanoTime();

  /** Opens and locks the log. */
  FrameLog(Path file) {
    this.file = file;
    try {
      channel =
          FileChannel.open(
              file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new BadInputException(file, "cannot be written: " + InputFile.reason(e), e);
    }
    if (!FileLocks.tryLock(channel)) {
      close();
      throw new BadInputException(
          file, "is in use by another run; stop it, or choose another folder");
    }
  }

  /**
   * Passes each line of earlier runs to {@code lines}, and removes a last line that a power cut
   * left unfinished. Call this before {@link #append}.
   */
  void recover(Consumer<FrameLogEntry> lines) {
    try {
      // Closing this stream would close the channel, and give up the lock.
      lengthBytes = FrameLogReader.read(file, Channels.newInputStream(channel.position(0)), lines);
      // A last line that lacks only its line break is kept.
      if (lengthBytes > channel.size()) {
        channel.write(ByteBuffer.wrap(new byte[] {'\n'}), channel.size());
      }
      channel.truncate(lengthBytes);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
  }

  /** Appends a whole line. After a failure, no part of it is in the file. */
  void append(FrameLogEntry line) throws IOException {
    ByteBuffer bytes = StandardCharsets.UTF_8.encode(Json.write(line) + "\n");
    try {
      while (bytes.hasRemaining()) {
        channel.write(bytes, lengthBytes + bytes.position());
      }
      lengthBytes += bytes.limit();
    } catch (IOException e) {
      channel.truncate(lengthBytes);
      throw e;
    }
  }

  /**
   * Forces new lines onto the disk. It does so at most once a second, as flash memory is slow at
   * it.
   */
  void sync() throws IOException {
    if (lengthBytes != syncedBytes && System.nanoTime() - syncedAtNs >= SYNC_INTERVAL_NS) {
      syncedAtNs = System.nanoTime();
      syncedBytes = lengthBytes;
      channel.force(false);
    }
  }

  @Override
  public void close() {
    try (channel) {
      channel.force(false);
    } catch (IOException e) {
      throw new NadirException(file + ": cannot be written: " + InputFile.reason(e), e);
    }
  }
}
