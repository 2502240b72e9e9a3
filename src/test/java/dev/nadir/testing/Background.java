package dev.nadir.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/** A process that a test starts, watches and stops. Closing kills it. */
public final class Background implements AutoCloseable {
  private final Path out;
  private final Path err;
  private final Process process;

  public Background(ProcessBuilder builder, Path folder) throws IOException {
    out = Files.createTempFile(folder, ".out", "");
    err = Files.createTempFile(folder, ".err", "");
    process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
  }

  public Process process() {
    return process;
  }

  public String printed() throws IOException {
    return Files.readString(out) + Files.readString(err);
  }

  /** Waits for a condition, and fails if the process ends first. */
  public void until(Callable<Boolean> condition) throws Exception {
    while (true) {
      boolean alive = process.isAlive();
      if (condition.call()) {
        return;
      }
      assertThat(alive).as(printed()).isTrue();
      Thread.sleep(20);
    }
  }

  public void untilPrinted(String text) throws Exception {
    until(() -> printed().contains(text));
  }

  public void signal(String name) {
    Outcome.of("sh", "-c", "kill -" + name + " " + process.pid()).succeeded();
  }

  public Outcome outcome() throws Exception {
    return new Outcome(process.waitFor(), Files.readString(out), Files.readString(err));
  }

  public Outcome stop() throws Exception {
    signal("TERM");
    return outcome();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
