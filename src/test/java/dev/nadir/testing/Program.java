package dev.nadir.testing;

import java.nio.file.Path;
import java.util.List;

/**
 * Nadir as users start it: the executable that {@code -Dnadir.executable} names, or else the
 * application that the build made.
 */
public final class Program {
  private Program() {}

  public static ProcessBuilder command(Object... arguments) {
    String named = System.getProperty("nadir.executable", "");
    ProcessBuilder builder =
        new ProcessBuilder(
            Outcome.words(
                named.isEmpty()
                    ? List.of(
                        Path.of(System.getProperty("java.home"), "bin", "java"),
                        "-XX:+UseSerialGC",
                        "-XX:TieredStopAtLevel=1",
                        "-jar",
                        Path.of("target/quarkus-app/quarkus-run.jar").toAbsolutePath())
                    : Path.of(named).toAbsolutePath(),
                Outcome.words(arguments)));
    builder
        .environment()
        .put("NADIR_NVIDIA_PATH", Path.of("target/no-gpu").toAbsolutePath().toString());
    return builder;
  }

  public static Outcome run(Object... arguments) {
    return Outcome.of(command(arguments));
  }
}
