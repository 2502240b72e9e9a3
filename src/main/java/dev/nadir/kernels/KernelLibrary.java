package dev.nadir.kernels;

import dev.nadir.NadirException;
import dev.nadir.files.TempFolder;
import dev.nadir.system.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The native library of Nadir's kernels. A build that found no C++ compiler lacks it. It is loaded
 * on first use, and stays loaded. Thread-safe.
 */
public final class KernelLibrary {
  private static final String FILE_NAME = "libnadirkernels.so";

  /** Either the library's file, or why it cannot be used. */
  private record Outcome(@Nullable Path file, @Nullable String problem) {}

  private static @Nullable Outcome outcome;

  private KernelLibrary() {}

  /** Why the library cannot be used, with the remedy; nothing if it can. */
  static Optional<String> problem() {
    return Optional.ofNullable(loadOnce().problem);
  }

  /** The library's file, for ONNX Runtime to open. */
  public static Path file() {
    Outcome loaded = loadOnce();
    if (loaded.file == null) {
      throw new NadirException("Nadir's kernels are needed, but " + loaded.problem);
    }
    return loaded.file;
  }

  private static synchronized Outcome loadOnce() {
    if (outcome == null) {
      outcome = load();
    }
    return outcome;
  }

  private static Outcome load() {
    try {
      Optional<Path> folder = Installation.libraries();
      // A temporary folder that is never closed is removed when the JVM ends.
      Optional<Path> file =
          folder.isPresent()
              ? folder.map(found -> found.resolve(FILE_NAME)).filter(Files::exists)
              : unpackInto(new TempFolder().resolve(""));
      if (file.isEmpty()) {
        return new Outcome(
            null,
            "this Nadir was built without a C++ compiler. Its own are up to three times as fast:"
                + " install g++ 11 or later, and build it again");
      }
      System.load(file.get().toAbsolutePath().toString());
      return new Outcome(file.get().toAbsolutePath(), null);
    } catch (IOException | NadirException | UnsatisfiedLinkError e) {
      return new Outcome(
          null, "Nadir's own cannot be loaded; build it on this machine (" + e.getMessage() + ")");
    }
  }

  /** Copies the library out of Nadir's jar, and returns the copy; nothing if it was not built. */
  public static Optional<Path> unpackInto(Path folder) throws IOException {
    Optional<byte[]> library = Installation.readIfBuilt("kernels/linux-x86_64/" + FILE_NAME);
    return library.isEmpty()
        ? Optional.empty()
        : Optional.of(Files.write(folder.resolve(FILE_NAME), library.get()));
  }
}
