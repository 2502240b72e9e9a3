package dev.nadir.engine.tensorrt;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * All that the builder's process prints and that TensorRT logs, in one file. Each line is written
 * at once, so a crash loses none.
 */
final class BuilderLog {
  private static final String VERBOSE = "[V] ";
  private static final String NEWS = "[I] ";

  private final Path file;

  BuilderLog(Path file) {
    this.file = file;
  }

  /** For the child: adds a line. Native code calls this, so an exception would end the process. */
  synchronized void append(String line) {
    try {
      Files.writeString(
          file, line.strip() + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException diskIsFull) {
      TensorRtLog.get().listen(ignored -> {});
    }
  }

  /** What the builder last said that it is doing. */
  Optional<String> latestNews() {
    return lines(line -> line.startsWith(NEWS)).stream()
        .reduce((earlier, later) -> later)
        .map(line -> line.substring(NEWS.length()));
  }

  /** The warnings, the errors, and whatever the process printed as it crashed. */
  List<String> troubles() {
    return lines(line -> !line.startsWith(VERBOSE) && !line.startsWith(NEWS));
  }

  /** The log's text. The verbose lines take megabytes, and help only with a failure. */
  byte[] text(boolean verbose) {
    return (String.join("\n", lines(line -> verbose || !line.startsWith(VERBOSE))) + "\n")
        .getBytes(StandardCharsets.UTF_8);
  }

  private List<String> lines(Predicate<String> wanted) {
    try (BufferedReader reader =
        new BufferedReader(
            new InputStreamReader(Files.newInputStream(file), StandardCharsets.UTF_8))) {
      return reader.lines().filter(wanted).toList();
    } catch (IOException notYetWritten) {
      return List.of();
    }
  }
}
