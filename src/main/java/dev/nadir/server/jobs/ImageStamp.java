package dev.nadir.server.jobs;

import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.zip.CRC32C;

/**
 * Tells whether some files are still those that were mapped. It is kept in a job's folder as two
 * lines.
 *
 * @param quick of the files' sizes and times, which a copy of them changes too
 * @param contents a checksum of all their bytes, which is only compared if {@code quick} differs
 */
record ImageStamp(String quick, String contents) {
  private static final String FILE_NAME = "stamp";

  /** Records the files as they are now. */
  static void write(List<Path> files, Path jobFolder) {
    new ImageStamp(quickOf(files), contentsOf(files)).write(jobFolder);
  }

  private void write(Path jobFolder) {
    OutputFile.write(
        jobFolder.resolve(FILE_NAME),
        /* overwrite= */ true,
        (quick + "\n" + contents + "\n").getBytes(StandardCharsets.UTF_8));
  }

  /** The files' sizes and times, as one short text. */
  static String quickOf(List<Path> files) {
    CRC32C checksum = new CRC32C();
    for (Path file : files) {
      try {
        checksum.update(
            new TreeMap<>(Files.readAttributes(file, "unix:size,lastModifiedTime,ctime"))
                .toString()
                .getBytes(StandardCharsets.UTF_8));
      } catch (IOException e) {
        throw InputFile.unreadable(file, e);
      }
    }
    return Long.toHexString(checksum.getValue());
  }

  private static String contentsOf(List<Path> files) {
    CRC32C checksum = new CRC32C();
    ByteBuffer buffer = ByteBuffer.allocate(1 << 18);
    for (Path file : files) {
      try (FileChannel channel = InputFile.open(file)) {
        while (channel.read(buffer.clear()) > 0) {
          checksum.update(buffer.flip());
        }
      } catch (IOException e) {
        throw InputFile.unreadable(file, e);
      }
    }
    return Long.toHexString(checksum.getValue());
  }

  /**
   * Whether the files differ from those that were recorded. A job of the first release recorded
   * none.
   */
  static boolean differs(List<Path> files, Path jobFolder) {
    List<String> lines = SystemFiles.text(jobFolder.resolve(FILE_NAME)).orElse("").lines().toList();
    if (lines.size() != 2 || lines.get(0).equals(quickOf(files))) {
      return false;
    }
    ImageStamp now = new ImageStamp(quickOf(files), contentsOf(files));
    boolean isSame = now.contents.equals(lines.get(1));
    if (isSame) {
      now.write(jobFolder);
    }
    return !isSame;
  }
}
