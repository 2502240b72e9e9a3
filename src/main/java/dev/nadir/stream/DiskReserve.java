package dev.nadir.stream;

import dev.nadir.stream.source.Warnings;
import java.nio.file.Path;

/** The free space that masks and video leave alone, so that the log can go on. */
public record DiskReserve(long bytes, Warnings warnings) {
  /**
   * Whether a folder's disk has more than the reserve. If not, it warns that {@code what} is not
   * written.
   */
  boolean allows(Path folder, String what) {
    if (folder.toFile().getUsableSpace() > bytes) {
      return true;
    }
    warnings.accept(
        folder
            + ": the disk is nearly full, with under "
            + (bytes >> 20)
            + " MB free; writing no "
            + what
            + " until there is room");
    return false;
  }
}
