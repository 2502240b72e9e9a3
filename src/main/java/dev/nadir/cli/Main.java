package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.message.Passwords;
import dev.nadir.pixels.OpenCv;
import dev.nadir.system.ChildJvm;
import dev.nadir.system.Installation;
import dev.nadir.system.Version;
import dev.nadir.system.WorkerPool;
import io.quarkus.runtime.annotations.QuarkusMain;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * The {@code nadir} command. It runs picocli itself, as Quarkus would otherwise start up before the
 * arguments are read.
 */
@QuarkusMain
@Command(
    name = "nadir",
    description = "Turns aerial imagery into land-cover maps.",
    synopsisSubcommandLabel = "COMMAND",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100)
public final class Main implements CommandLine.IVersionProvider {
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;
  static final int CHECK_FAILED = 3;

  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          SegmentCommand.class,
          ReportCommand.class,
          ChangeCommand.class,
          RunCommand.class,
          ServeCommand.class,
          EvalCommand.class,
          BenchCommand.class,
          CertifyCommand.class,
          BuildCommand.class,
          DoctorCommand.class,
          ModelsCommand.class,
          ExportCommand.class,
          TeachCommand.class,
          TrainCommand.class,
          QuantizeCommand.class);

  private static final int FIRST_JAVA_THAT_LOGS_EXIT = 21;

  private boolean verbose;

  @Option(
      names = "--verbose",
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show a stack trace with an error.")
  void setVerbose(boolean value) {
    verbose = value;
    if (value) {
      // Also show the failures that Nadir recovered from. This must be set before anything logs.
      System.setProperty("org.slf4j.simpleLogger.log.dev.nadir", "debug");
    }
  }

  /** Runs a command and exits with its code. */
  public static void main(String[] arguments) {
    Installation.configureNativeLibraries();
    if (arguments.length > 0 && arguments[0].equals(ChildJvm.CHILD_ARGUMENT)) {
      PlanBackend.runBuildProcess(Arrays.copyOfRange(arguments, 1, arguments.length));
    }
    CompletableFuture<Void> loaded =
        arguments.length > 0 && Set.of("segment", "demo").contains(arguments[0])
            ? loadAhead()
            : CompletableFuture.allOf();
    if (Runtime.version().feature() >= FIRST_JAVA_THAT_LOGS_EXIT
        && Main.class.getResource("/org/jboss/logmanager/LogManager.class") != null) {
      // From Java 21 on, System.exit starts logging. Quarkus's logging library then prints a
      // warning, unless it is the log manager.
      System.setProperty("java.util.logging.manager", "org.jboss.logmanager.LogManager");
    }
    int code =
        run(
            arguments,
            new PrintWriter(System.out, /* autoFlush= */ true, StandardCharsets.UTF_8),
            new PrintWriter(System.err, /* autoFlush= */ true, StandardCharsets.UTF_8));
    // A native library may crash if the process ends while it is being loaded.
    loaded.join();
    System.exit(code);
  }

  /**
   * Loads the libraries while the arguments and the model are read. A failure is ignored here, as
   * it happens again, and is reported, where the library is first needed.
   */
  private static CompletableFuture<Void> loadAhead() {
    return CompletableFuture.runAsync(
            () -> {
              EngineFactory.preloadRuntime();
              OpenCv.load();
            },
            new WorkerPool("load", 1))
        .exceptionally(later -> null);
  }

  /** The whole command line, for its manual page and its shell completion. */
  static CommandLine fullParser() {
    return new Main().parser("");
  }

  /**
   * The parser. Picocli takes time to read each command's annotations, so when the {@code first}
   * argument names a command, the other commands are left out.
   */
  private CommandLine parser(String first) {
    CommandLine line = new CommandLine(this);
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(
                command ->
                    command.getSimpleName().toLowerCase(Locale.ROOT).equals(first + "command"))
            .toList();
    (named.isEmpty() ? COMMANDS : named).forEach(line::addSubcommand);
    if (named.isEmpty()) {
      line.addSubcommand(new CommandLine.HelpCommand());
    }
    return line;
  }

  static int run(String[] arguments, PrintWriter out, PrintWriter err) {
    Main main = new Main();
    CommandLine line =
        main.parser(arguments.length == 0 ? "" : arguments[0])
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler((misuse, ignored) -> reportMisuse(misuse, err))
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> main.reportFailure(failure, err));
    if (arguments.length == 0) {
      line.usage(err);
      return BAD_INPUT;
    }
    try {
      return line.execute(arguments);
    } catch (Error failure) {
      return main.reportFailure(failure, err);
    }
  }

  private static int reportMisuse(CommandLine.ParameterException misuse, PrintWriter err) {
    Optional<String> unsupported =
        misuse instanceof CommandLine.UnmatchedArgumentException unknown
                && misuse.getCommandLine().getCommand() instanceof BenchCommand
            ? TrtexecBuildFlags.firstUnsupportedFlag(unknown.getUnmatched())
            : Optional.empty();
    if (unsupported.isPresent()) {
      err.println(
          "nadir: "
              + unsupported.get()
              + " is a flag of trtexec's that bench lacks; 'nadir bench --help' lists those that it"
              + " has");
      return BAD_INPUT;
    }
    err.println("nadir: " + Console.printable(String.valueOf(misuse.getMessage())));
    List<String> suggestions =
        misuse instanceof CommandLine.UnmatchedArgumentException unmatched
            ? unmatched.getSuggestions()
            : List.of();
    err.println(
        (suggestions.isEmpty() ? "" : "Did you mean " + suggestions.get(0) + "? ")
            + "See '"
            + misuse.getCommandLine().getCommandSpec().qualifiedName()
            + " --help'.");
    return BAD_INPUT;
  }

  private int reportFailure(Throwable failure, PrintWriter err) {
    err.println(
        "nadir: "
            + describe(failure)
                .lines()
                .map(Console::printable)
                .collect(Collectors.joining(System.lineSeparator())));
    if (verbose) {
      StringWriter trace = new StringWriter();
      failure.printStackTrace(new PrintWriter(trace));
      err.print(Passwords.hide(trace.toString()));
      err.flush();
    }
    return failure instanceof BadInputException ? BAD_INPUT : FAILED;
  }

  static String describe(Throwable failure) {
    if (failure instanceof NadirException known) {
      return known.message().in(FlagVocabulary.FLAGS);
    }
    if (failure instanceof OutOfMemoryError) {
      return "out of memory ("
          + failure.getMessage()
          + "); use a smaller --tile or fewer --threads, or set NADIR_JAVA_OPTS=-Xmx4g";
    }
    return (failure instanceof LinkageError ? "a library cannot be loaded: " : "internal error: ")
        + failure.toString().lines().findFirst().orElse("")
        + "\n--verbose shows where.";
  }

  @Override
  public String[] getVersion() {
    return new String[] {"nadir " + Version.current()};
  }
}
