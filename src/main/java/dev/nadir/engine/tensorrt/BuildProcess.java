package dev.nadir.engine.tensorrt;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.message.Note;
import dev.nadir.system.ChildJvm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Builds a TensorRT plan in a child process. A build can use all of a Jetson's memory and be killed
 * by the system, and that must not end Nadir.
 */
public final class BuildProcess {
  private static final int FIRST_REPORT_SECONDS = 2;
  private static final int MAX_REPORT_GAP_SECONDS = 20;
  private static final int KILLED_EXIT_CODE = 137;

  /** The exit codes after SIGHUP, SIGINT and SIGTERM, which say nothing of the graph. */
  private static final Set<Integer> STOPPED_EXIT_CODES = Set.of(129, 130, 143);

  private static final int MAX_STATUS_LENGTH = 100;

  /**
   * The result of a build.
   *
   * @param timings TensorRT's timing cache, which makes later builds quicker, with what this build
   *     added
   */
  public record Built(byte[] plan, byte[] timings) {}

  private BuildProcess() {}

  /**
   * Builds a plan, and sends {@code listener} a progress note now and then.
   *
   * @param timings the timing cache from earlier builds, or no bytes
   * @param logFile where the builder's log is kept
   * @throws PlanRejectedException if other settings, or another graph, may still build
   */
  public static Built run(
      ModelProto onnx,
      BuildSettings settings,
      byte[] timings,
      Path logFile,
      Consumer<Note> listener) {
    try (TempFolder folder = new TempFolder()) {
      Files.write(folder.resolve(PlanBuilder.MODEL), settings.applyTo(onnx).toByteArray());
      Files.write(folder.resolve(PlanBuilder.TIMINGS), timings);
      List<String> options =
          List.of(
              "-XX:TieredStopAtLevel=1",
              "-XX:-CreateCoredumpOnCrash",
              "-XX:ErrorFile=" + folder.resolve("crash"),
              "-Dorg.bytedeco.javacpp.maxPhysicalBytes=0",
              "-Dorg.bytedeco.javacpp.maxBytes=0");
      ProcessBuilder process =
          ChildJvm.processBuilder(
                  PlanBuilder.class,
                  options,
                  Stream.concat(
                          Stream.of(folder.resolve("").toString()), settings.toArguments().stream())
                      .toList())
              .redirectErrorStream(true)
              .redirectOutput(
                  ProcessBuilder.Redirect.appendTo(folder.resolve(PlanBuilder.LOG).toFile()));
      NvidiaLibraries.onThisMachine().passOnTo(process.environment());
      BuilderLog log = new BuilderLog(folder.resolve(PlanBuilder.LOG));
      int exitCode = await(process.start(), log, listener);
      boolean logIsKept = keep(log.text(/* verbose= */ exitCode != 0), logFile);
      if (exitCode != 0) {
        throw failure(
            exitCode,
            SystemFiles.text(folder.resolve(PlanBuilder.ERROR)),
            log.troubles(),
            logIsKept ? " (its log is " + logFile + ")" : "");
      }
      return new Built(
          Files.readAllBytes(folder.resolve(PlanBuilder.PLAN)),
          Files.readAllBytes(folder.resolve(PlanBuilder.TIMINGS)));
    } catch (IOException e) {
      throw new NadirException("TensorRT's builder cannot be run: " + InputFile.reason(e), e);
    }
  }

  /**
   * Runs the child's side of a build, and exits. A native image has only one {@code main} method,
   * which calls this.
   */
  public static void runAsChild(String[] arguments) {
    try {
      PlanBuilder.main(arguments);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static int await(Process child, BuilderLog log, Consumer<Note> listener) {
    try {
      int elapsedSeconds = 0;
      for (int gapSeconds = FIRST_REPORT_SECONDS;
          !child.waitFor(gapSeconds, TimeUnit.SECONDS);
          gapSeconds = Math.min(2 * gapSeconds, MAX_REPORT_GAP_SECONDS)) {
        elapsedSeconds += gapSeconds;
        String status = log.latestNews().orElse("starting");
        String progress =
            String.format(
                Locale.ROOT,
                "Still building, %d:%02d so far: %s",
                elapsedSeconds / 60,
                elapsedSeconds % 60,
                status.substring(0, Math.min(status.length(), MAX_STATUS_LENGTH)));
        listener.accept(Note.of(Note.Kind.PROGRESS, progress));
      }
      return child.exitValue();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new NadirException("interrupted", e);
    } finally {
      child.destroyForcibly();
    }
  }

  /** Returns whether the log could be written. The cache warns of its folder if it cannot. */
  private static boolean keep(byte[] log, Path file) {
    try {
      Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
      Files.write(file, log);
      return true;
    } catch (IOException unwritable) {
      return false;
    }
  }

  private static NadirException failure(
      int exitCode, Optional<String> error, List<String> troubles, String logHint) {
    Optional<String> remedy = Remedies.forLog(String.join("\n", troubles));
    if (remedy.isPresent()) {
      return new NadirException("TensorRT cannot build: " + remedy.get() + logHint);
    }
    String reason = error.orElseGet(() -> describeCrash(exitCode, troubles)) + logHint;
    return exitCode == PlanBuilder.EXIT_CANNOT_BUILD || STOPPED_EXIT_CODES.contains(exitCode)
        ? new NadirException(reason)
        : new PlanRejectedException(reason);
  }

  private static String describeCrash(int exitCode, List<String> troubles) {
    if (exitCode == KILLED_EXIT_CODE) {
      return "TensorRT's builder was killed, most likely for lack of memory; close other programs,"
          + " add swap, or lower workspace_mb or batch in the device profile";
    }
    String lastWords =
        troubles.stream()
            .filter(line -> !line.startsWith("["))
            .map(line -> line.replaceFirst("^#", "").strip())
            .filter(line -> !line.isEmpty())
            .limit(2)
            .collect(Collectors.joining(" "));
    return "TensorRT's builder crashed with exit code "
        + exitCode
        + (lastWords.isEmpty() ? "" : ": " + lastWords);
  }
}
