package dev.nadir.server.jobs;

import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/**
 * Sets of files that were sent one by one, such as a flight's photos or a Shapefile's parts. A set
 * waits until it is used, or for a day. Thread-safe.
 */
@Singleton
public final class Uploads {
  private static final Duration LIFETIME = Duration.ofDays(1);
  private static final String ID_PATTERN = "[\\w-]{1,64}";
  private static final int MAX_NAME_BYTES = 240;

  private final StateFolder state;

  Uploads(StateFolder state) {
    this.state = state;
  }

  /**
   * Adds a file to a set, which begins with its first. {@code receiveInto} writes the file that it
   * is given.
   */
  public void put(String id, String name, Consumer<Path> receiveInto) {
    if (!name.matches("[^./\\p{Cc}][^/\\p{Cc}]*")
        || name.getBytes(StandardCharsets.UTF_8).length > MAX_NAME_BYTES) {
      throw HttpProblem.badRequest("'" + name + "' cannot be a file's name here; rename it");
    }
    Path folder = folderOf(id);
    try (TempFolder scratch = state.newScratchFolder()) {
      Path draft = scratch.resolve("file");
      receiveInto.accept(draft);
      StateFolder.flushToDisk(draft);
      OutputFile.createFolder(folder);
      Files.move(draft, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw HttpProblem.insufficientStorage("the upload cannot be stored: ", InputFile.reason(e));
    }
    removeOld();
  }

  private void removeOld() {
    long oldestMs = System.currentTimeMillis() - LIFETIME.toMillis();
    SystemFiles.find(state.uploadsFolder(), ID_PATTERN).stream()
        .filter(folder -> folder.toFile().lastModified() < oldestMs)
        .forEach(TempFolder::delete);
  }

  private Path folderOf(String id) {
    if (!id.matches(ID_PATTERN)) {
      throw HttpProblem.badRequest("an upload's id has up to 64 letters, digits and hyphens");
    }
    return state.uploadsFolder().resolve(id);
  }

  /** The files of a set, by name. */
  public List<Path> filesOf(String id) {
    List<Path> files = SystemFiles.find(folderOf(id), "(?s).*");
    if (files.isEmpty()) {
      throw HttpProblem.notFound("the files that were sent are no longer here; send them again");
    }
    return files;
  }

  /** Removes a set, if it is there. */
  public void delete(String id) {
    if (Files.exists(folderOf(id))) {
      TempFolder.delete(folderOf(id));
    }
  }
}
