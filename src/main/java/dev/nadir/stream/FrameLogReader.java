package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads a {@code frames.jsonl} of any length, line by line. A damaged line is passed over. */
public final class FrameLogReader {
  private static final int MAX_LINE_BYTES = 1 << 20;

  /** The one field that every version of the log has. */
  private record VersionOnly(int format) {}

  private FrameLogReader() {}

  /** Passes each line to {@code lines}. */
  public static void read(Path file, Consumer<FrameLogEntry> lines) {
    try (FileChannel channel = InputFile.open(file)) {
      read(file, Channels.newInputStream(channel), lines);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
  }

  /**
   * Returns the bytes up to the end of the last whole line, with its line break even if the file
   * lacks that.
   */
  static long read(Path file, InputStream in, Consumer<FrameLogEntry> lines) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    byte[] chunk = new byte[1 << 16];
    long offset = 0;
    long wholeBytes = 0;
    for (int count; (count = in.read(chunk)) > 0; offset += count) {
      int lineStart = 0;
      for (int i = 0; i < count; i++) {
        if (chunk[i] == '\n') {
          line.write(chunk, lineStart, i - lineStart);
          parse(file, line).ifPresent(lines);
          line.reset();
          lineStart = i + 1;
          wholeBytes = offset + lineStart;
        }
      }
      // An overlong line is damage, and is not worth the memory.
      if (line.size() <= MAX_LINE_BYTES) {
        line.write(chunk, lineStart, count - lineStart);
      }
    }
    Optional<FrameLogEntry> last = parse(file, line);
    last.ifPresent(lines);
    return last.isPresent() ? offset + 1 : wholeBytes;
  }

  /** A stored line, or nothing if it is damaged. A line from a later release is refused. */
  private static Optional<FrameLogEntry> parse(Path file, ByteArrayOutputStream bytes) {
    // A new log has no lines, and need not wait for the JSON mapper to start.
    if (bytes.size() == 0) {
      return Optional.empty();
    }
    String text = bytes.toString(StandardCharsets.UTF_8);
    Optional<FrameLogEntry> line = Json.tryRead(text, FrameLogEntry.class);
    int format =
        line.isPresent()
            ? line.get().format()
            : Json.tryRead(text, VersionOnly.class).map(VersionOnly::format).orElse(0);
    if (format > FrameLogEntry.FORMAT) {
      throw new BadInputException(
          file,
          "has log format "
              + format
              + ", and this Nadir writes "
              + FrameLogEntry.FORMAT
              + "; upgrade Nadir, or choose another folder");
    }
    return line;
  }
}
