package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.Sha256;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The folder where plans and timings are kept between runs. Any number of processes may share it.
 */
public final class PlanCache {
  /** A file lock keeps other processes out, but not other threads. */
  private static final Object BUILDING = new Object();

  private final Path folder;
  private final Consumer<String> listener;
  private boolean warned;

  /**
   * {@code listener} hears of waiting, of damaged entries, and once of a folder that cannot be
   * written.
   */
  public PlanCache(Path folder, Consumer<String> listener) {
    this.folder = folder;
    this.listener = listener;
  }

  /** {@code NADIR_CACHE}, or else {@code nadir} in the user's cache folder. */
  public static Path defaultFolder() {
    Function<String, Optional<Path>> variable =
        name ->
            Optional.ofNullable(System.getenv(name))
                .filter(value -> !value.isEmpty())
                .map(Path::of);
    return Optional.ofNullable(System.getProperty("nadir.cache"))
        .map(Path::of)
        .or(() -> variable.apply("NADIR_CACHE"))
        .orElseGet(
            () ->
                variable
                    .apply("XDG_CACHE_HOME")
                    .orElse(
                        variable
                            .apply("HOME")
                            .orElse(Path.of(System.getProperty("user.home")))
                            .resolve(".cache"))
                    .resolve("nadir"));
  }

  /** Where the entry for a key is kept. {@code kind} is its file's ending. */
  public Path fileOf(String key, String kind) {
    return folder.resolve(
        Sha256.of(key.getBytes(StandardCharsets.UTF_8)).substring(0, 24) + "." + kind);
  }

  /** The entry for a key, if a sound one is there. */
  public Optional<CacheEntry> read(String key, String kind) {
    try {
      return CacheEntry.decode(Files.readAllBytes(fileOf(key, kind)), key);
    } catch (IOException absent) {
      return Optional.empty();
    }
  }

  /** Stores an entry in one move. Where that is not possible, the work goes on without it. */
  public void write(CacheEntry entry, String kind) {
    try {
      OutputFile.write(fileOf(entry.key(), kind), true, entry.encode());
    } catch (NadirException e) {
      warnUnwritable(
          e.getCause() instanceof IOException cause
              ? InputFile.reason(cause)
              : String.valueOf(e.getMessage()));
    }
  }

  /**
   * The stored entry for a key, or else the one that {@code build} makes, which is then stored.
   * Builds take turns, so of two processes that start at once only one builds, and a small device
   * never runs two builders.
   */
  public CacheEntry readOrBuild(
      String key, String kind, boolean rebuild, Supplier<CacheEntry> build) {
    Supplier<Optional<CacheEntry>> stored = () -> rebuild ? Optional.empty() : read(key, kind);
    return stored
        .get()
        .orElseGet(
            () ->
                alone(
                    () ->
                        stored
                            .get()
                            .orElseGet(
                                () -> {
                                  if (!rebuild && Files.exists(fileOf(key, kind))) {
                                    listener.accept(
                                        "The cached plan "
                                            + fileOf(key, kind)
                                            + " is stale or damaged.");
                                  }
                                  CacheEntry entry = build.get();
                                  write(entry, kind);
                                  return entry;
                                })));
  }

  private CacheEntry alone(Supplier<CacheEntry> work) {
    synchronized (BUILDING) {
      CacheEntry done = null;
      try {
        Files.createDirectories(folder);
        try (FileChannel lock =
            FileChannel.open(
                folder.resolve("build.lock"),
                StandardOpenOption.CREATE,
                StandardOpenOption.WRITE)) {
          if (lock.tryLock() == null) {
            listener.accept("Waiting for another Nadir that is building a plan.");
            lock.lock();
          }
          done = work.get();
        }
      } catch (IOException e) {
        warnUnwritable(
            e instanceof FileAlreadyExistsException ? "it is not a folder" : InputFile.reason(e));
      }
      return done != null ? done : work.get();
    }
  }

  private void warnUnwritable(String reason) {
    if (!warned) {
      warned = true;
      listener.accept(
          "warning: the plan cache "
              + folder
              + " cannot be written ("
              + reason
              + "), so every run will build again; set NADIR_CACHE to a folder that can be");
    }
  }
}
