package dev.nadir.files;

import dev.nadir.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

/** Opens files that the user named, and says plainly why one cannot be read. */
public final class InputFile {
  private static final int MAX_TEXT_BYTES = 1 << 20;

  private InputFile() {}

  /** Opens a file that is not empty. The caller closes the channel. */
  public static FileChannel open(Path file) {
    try {
      if (Files.isDirectory(file)) {
        throw new BadInputException(file, "is a folder, where a file is needed");
      }
      if (Files.size(file) == 0) {
        throw new BadInputException(
            file,
            Files.isRegularFile(file)
                ? "the file is empty"
                : "is not a regular file; save the data to one first");
      }
      return FileChannel.open(file);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  /** Reads a whole file, and refuses one over {@code maxBytes} without reading it. */
  public static byte[] bytes(Path file, long maxBytes) {
    try (FileChannel channel = open(file)) {
      if (channel.size() > maxBytes) {
        throw new BadInputException(
            file, "is larger than the limit of " + (maxBytes >> 20) + " MB for such a file");
      }
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  /**
   * Reads a small text file in UTF-8, or in UTF-16 or Windows-1252 as Windows saves it. Lines end
   * in LF.
   */
  public static String text(Path file) {
    return text(file, MAX_TEXT_BYTES);
  }

  /** Reads a text file as {@link #text(Path)} does, with a limit of {@code maxBytes}. */
  public static String text(Path file, int maxBytes) {
    return decode(bytes(file, maxBytes))
        .orElseThrow(
            () -> new BadInputException(file, "is not UTF-8 or UTF-16 text; save it as UTF-8"))
        .replace("\uFEFF", "")
        .replace("\r\n", "\n")
        .replace('\r', '\n');
  }

  /** The text of some bytes, in the first usual encoding that fits them; nothing if none does. */
  public static Optional<String> decode(byte[] bytes) {
    // Nearly any bytes are valid Windows-1252, so control characters must tell binary data from
    // text.
    return decode(bytes, charset(bytes))
        .or(
            () ->
                decode(bytes, Charset.forName("windows-1252"))
                    .filter(
                        text -> text.chars().allMatch(c -> c >= ' ' || Character.isWhitespace(c))));
  }

  private static Optional<String> decode(byte[] bytes, Charset charset) {
    try {
      return Optional.of(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException otherEncoding) {
      return Optional.empty();
    }
  }

  /**
   * Reads a log that a device wrote. Bytes that are not valid text become replacement characters,
   * and line ends stay as they are.
   */
  public static String lenientText(Path file, int maxBytes) {
    byte[] bytes = bytes(file, maxBytes);
    return new String(bytes, charset(bytes));
  }

  /** Recognises UTF-16 by its byte order mark, or by a zero byte in its first character. */
  private static Charset charset(byte[] bytes) {
    if (bytes.length >= 2) {
      if ((bytes[0] == (byte) 0xff && bytes[1] == (byte) 0xfe)
          || (bytes[0] != 0 && bytes[1] == 0)) {
        return StandardCharsets.UTF_16LE;
      }
      if ((bytes[0] == (byte) 0xfe && bytes[1] == (byte) 0xff)
          || (bytes[0] == 0 && bytes[1] != 0)) {
        return StandardCharsets.UTF_16BE;
      }
    }
    return StandardCharsets.UTF_8;
  }

  /** The error for a file that the system would not read. */
  public static BadInputException unreadable(Path file, IOException cause) {
    return new BadInputException(file, "cannot be read: " + reason(cause), cause);
  }

  /** The system's reason, without the path that Java puts in its messages. */
  public static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    String reason = e instanceof FileSystemException system ? system.getReason() : e.getMessage();
    return reason == null ? e.getClass().getSimpleName() : reason;
  }

  /** A file's extension in lower case, without the dot; empty when it has none. */
  public static String extension(Path file) {
    String name = String.valueOf(file.getFileName());
    int dot = name.lastIndexOf('.');
    return dot <= 0 ? "" : name.substring(dot + 1).toLowerCase(Locale.ROOT);
  }

  /** A file's name without its extension. */
  public static String stem(Path file) {
    String name = String.valueOf(file.getFileName());
    int dot = name.lastIndexOf('.');
    return dot <= 0 ? name : name.substring(0, dot);
  }
}
