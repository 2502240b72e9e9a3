package dev.nadir.cli;

import dev.nadir.Passwords;
import dev.nadir.files.Json;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * A command's two streams: results on one, as text or as JSON, and progress and warnings on the
 * other.
 */
final class Console {
  private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(names = "--json", order = 90, description = "Print one JSON value, and nothing else.")
  private boolean json;

  /** Keeps a user's text from being taken for a terminal's control codes, and hides passwords. */
  static String plain(String text) {
    return CONTROL.matcher(Passwords.hide(text)).replaceAll("?");
  }

  static String format(String pattern, Object... values) {
    return new java.util.Formatter(Locale.ROOT).format(pattern, values).toString();
  }

  /** Prints a result in the form that was asked for. */
  void result(Object value, List<String> lines) {
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      out.println(Json.write(value));
    } else {
      lines.forEach(line -> out.println(plain(line).stripTrailing()));
    }
  }

  void note(String line) {
    command.commandLine().getErr().println(plain(line));
  }

  void warn(String line) {
    note("warning: " + line);
  }

  StatusLine status() {
    return new StatusLine(command.commandLine().getErr(), ProgressBar.standardErrorIsTerminal());
  }

  ProgressBar progress(String unit) {
    return new ProgressBar(
        command.commandLine().getErr(),
        unit,
        ProgressBar.standardErrorIsTerminal(),
        System::nanoTime);
  }
}
