package dev.nadir.files;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A file that appears whole or not at all. It is written as a draft, under a hidden name beside its
 * target, and {@link #commit} renames it. Closing it without a commit, or ending the JVM, removes
 * the draft.
 *
 * <p>One thread uses it at a time, and its creator closes it.
 */
public final class OutputFile implements AutoCloseable {
  private static final Set<Path> OPEN_DRAFTS = ConcurrentHashMap.newKeySet();

  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> OPEN_DRAFTS.forEach(OutputFile::discard), "nadir-cleanup"));
  }

  private final Path target;
  private final boolean overwrite;
  private final Path draft;
  private @Nullable FileChannel channel;

  private OutputFile(Path target, boolean overwrite) {
    this.target = target;
    this.overwrite = overwrite;
    this.draft = hiddenSibling();
  }

  /**
   * Starts an output. It checks now, before any work is done, that {@code target} can be written.
   */
  public static OutputFile reserve(Path target, boolean overwrite) {
    if (Files.isDirectory(target)) {
      throw new BadInputException(target, "is a folder; name a file to write");
    }
    if (Files.exists(target, LinkOption.NOFOLLOW_LINKS) && !overwrite) {
      throw alreadyExists(target);
    }
    if (Files.exists(target) && !Files.isRegularFile(target)) {
      throw new BadInputException(target, "is not a regular file, and cannot be replaced");
    }
    Path folder = requireNonNull(target.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder)) {
      throw new BadInputException(
          target, "the folder " + folder + " does not exist; create it first");
    }
    OutputFile file = new OutputFile(target, overwrite);
    try {
      file.scratch().close();
    } catch (IOException e) {
      throw new BadInputException(target, "cannot be written: " + InputFile.reason(e), e);
    }
    return file;
  }

  /** Writes a small file in one go. */
  public static void write(Path target, boolean overwrite, byte[] content) {
    try (OutputFile file = reserve(target, overwrite)) {
      file.append(ByteBuffer.wrap(content));
      file.commit();
    }
  }

  /** Makes sure that a folder for outputs exists. */
  public static void createFolder(Path folder) {
    try {
      if (!Files.isDirectory(folder)) {
        Files.createDirectories(folder);
      }
    } catch (FileAlreadyExistsException e) {
      throw new BadInputException(folder, "is a file, where a folder is needed", e);
    } catch (IOException e) {
      throw new BadInputException(folder, "cannot be created: " + InputFile.reason(e), e);
    }
  }

  /**
   * Removes the drafts that a killed process left in a folder. No other process may be writing
   * there, as its drafts would be removed too.
   */
  public static void discardDrafts(Path folder) {
    File[] drafts =
        folder.toFile().listFiles((parent, name) -> name.matches("\\.nadir-[0-9a-f]+\\.part"));
    Stream.ofNullable(drafts).flatMap(Stream::of).map(File::toPath).forEach(OutputFile::discard);
  }

  /**
   * Refuses an output that is the same file as {@code other}, even if overwriting is allowed.
   *
   * @param otherDescription what the other file is, for the message, such as "input"
   */
  public static void requireDistinct(Path output, Path other, String otherDescription) {
    boolean same = output.toAbsolutePath().normalize().equals(other.toAbsolutePath().normalize());
    try {
      same |= Files.exists(output) && Files.exists(other) && Files.isSameFile(output, other);
    } catch (IOException e) {
      throw InputFile.unreadable(other, e);
    }
    if (same) {
      throw new BadInputException(
          output, "is also the " + otherDescription + "; choose another name");
    }
  }

  /** The name that the file will take. */
  public Path target() {
    return target;
  }

  /** Where the file is until its commit, for a library that must open it by name. */
  public Path draft() {
    try {
      channel();
    } catch (IOException e) {
      throw failure(e);
    }
    return draft.toAbsolutePath();
  }

  /**
   * Opens a temporary file on the target's disk. It has no name, so it disappears even if the
   * process is killed. The caller closes it.
   */
  public FileChannel scratch() throws IOException {
    return FileChannel.open(
        hiddenSibling(),
        StandardOpenOption.CREATE_NEW,
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }

  /** Adds all of {@code bytes} to the file. */
  public void append(ByteBuffer bytes) {
    try {
      while (bytes.hasRemaining()) {
        channel().write(bytes);
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** Replaces the file's first bytes, for a header that tells of what comes after it. */
  public void rewriteStart(ByteBuffer header) {
    try {
      for (long position = 0; header.hasRemaining(); ) {
        position += channel().write(header, position);
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /**
   * Flushes the content to the disk. A job with several outputs can do this for all of them before
   * it commits any.
   */
  public void sync() {
    try {
      channel().force(false);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** Gives the finished file its name. */
  public void commit() {
    sync();
    try {
      channel().close();
      if (overwrite) {
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
      } else {
        renameWithoutReplacing();
      }
    } catch (FileAlreadyExistsException e) {
      throw alreadyExists(target);
    } catch (IOException e) {
      throw failure(e);
    }
    syncFolder();
  }

  /** Flushes the rename to the disk. After a power cut the old file could otherwise be back. */
  private void syncFolder() {
    try (FileChannel folder =
        FileChannel.open(requireNonNull(target.toAbsolutePath().getParent()))) {
      folder.force(true);
    } catch (IOException unsupported) {
      // Some network and FUSE file systems cannot flush a folder. The file itself is whole.
    }
  }

  /** Makes a hard link, which unlike a rename fails if another process has taken the name. */
  private void renameWithoutReplacing() throws IOException {
    try {
      Files.createLink(target, draft);
    } catch (FileSystemException | UnsupportedOperationException noLinks) {
      // FAT and exFAT, as on SD cards, have no links. This move refuses an existing target too.
      Files.move(draft, target);
    }
  }

  /** The error for a write that the system refused. */
  public NadirException failure(IOException cause) {
    return new NadirException(target + ": cannot be written: " + InputFile.reason(cause), cause);
  }

  @Override
  public void close() {
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException e) {
      throw failure(e);
    } finally {
      discard(draft);
      OPEN_DRAFTS.remove(draft);
    }
  }

  private FileChannel channel() throws IOException {
    if (channel == null) {
      OPEN_DRAFTS.add(draft);
      channel = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    }
    return channel;
  }

  private Path hiddenSibling() {
    return target.resolveSibling(
        ".nadir-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".part");
  }

  private static BadInputException alreadyExists(Path target) {
    return new BadInputException(
        target, Message.of("already exists; use ", Setting.OVERWRITE, " to replace it"));
  }

  private static void discard(Path draft) {
    // A failure is ignored: a leftover draft is hidden, and cannot be mistaken for the output.
    draft.toFile().delete();
  }
}
