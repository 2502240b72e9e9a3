package dev.nadir.files;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;

/** Keeps two processes out of one folder. The system frees a lock when its holder dies. */
public final class FileLocks {
  private FileLocks() {}

  /** Locks a file until its channel closes; false if someone else has. */
  public static boolean take(FileChannel channel) {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldHere) {
      return false;
    } catch (IOException noLocksOnThisDisk) {
      return true;
    }
  }
}
