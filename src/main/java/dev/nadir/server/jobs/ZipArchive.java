package dev.nadir.server.jobs;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Packs files that belong together, such as a Shapefile's parts, for one download. */
public final class ZipArchive {
  private ZipArchive() {}

  /** Writes the files under their own names, and closes {@code out}. */
  public static void write(List<Path> files, OutputStream out) throws IOException {
    try (ZipOutputStream entries = new ZipOutputStream(out)) {
      for (Path file : files) {
        entries.putNextEntry(new ZipEntry(String.valueOf(file.getFileName())));
        Files.copy(file, entries);
      }
    }
  }
}
