package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.files.FileLocks;
import dev.nadir.files.InputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * The folder in which one server keeps its jobs and its temporary files. It is locked against other
 * servers until its creator closes it. Thread-safe.
 */
public final class StateFolder implements AutoCloseable {
  private final Path root;
  private final FileChannel lock;

  /** Makes or opens the folder, and refuses one that another server is using. */
  public StateFolder(Path folder) {
    root = folder.toAbsolutePath();
    try {
      Files.createDirectories(jobsFolder());
      lock =
          FileChannel.open(
              root.resolve(".nadir-lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (!FileLocks.tryLock(lock)) {
        lock.close();
        throw new BadInputException(
            folder,
            Message.of(
                "another server is using it; stop that one, or give this one its own ",
                Setting.STATE.to("DIR")));
      }
      TempFolder.delete(scratchRoot());
      Files.createDirectories(scratchRoot());
    } catch (IOException e) {
      throw new BadInputException(
          folder,
          Message.of(
              "cannot hold the jobs: " + InputFile.reason(e) + "; name another with ",
              Setting.STATE.to("DIR")),
          e);
    }
  }

  /** The folder that holds a subfolder for each job. */
  Path jobsFolder() {
    return root.resolve("jobs");
  }

  /** The folder that holds files that were sent, until a job takes them. */
  Path uploadsFolder() {
    return root.resolve("uploads");
  }

  private Path scratchRoot() {
    return root.resolve(".nadir-scratch");
  }

  /**
   * A temporary folder on the same disk as the jobs. If a kill leaves it behind, the next start
   * removes it.
   */
  public TempFolder newScratchFolder() {
    return new TempFolder(scratchRoot());
  }

  /** How much room its disk has left. */
  public long freeBytes() {
    return root.toFile().getUsableSpace();
  }

  /** Waits until a file is on the disk, so that a job still has it whole after a power cut. */
  static void flushToDisk(Path file) {
    try (FileChannel channel = FileChannel.open(file)) {
      channel.force(true);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw InputFile.unreadable(root, e);
    }
  }
}
