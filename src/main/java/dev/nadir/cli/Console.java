package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.json.Json;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Passwords;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine;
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

  /** Text that is safe to print: control characters become '?', and passwords are hidden. */
  static String printable(String text) {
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
      lines.forEach(line -> out.println(printable(line).stripTrailing()));
    }
  }

  /** Prints one line of JSON, whatever form was asked for. */
  void printJson(Object value) {
    command.commandLine().getOut().println(Json.write(value));
  }

  /** Prints a result that holds the server's token, which {@link #result} would hide. */
  void announce(Object value, String secretLine, String line) {
    command
        .commandLine()
        .getOut()
        .println(json ? Json.write(value) : secretLine + System.lineSeparator() + printable(line));
  }

  void note(String line) {
    command.commandLine().getErr().println(printable(line));
  }

  /** Prints a note from the core. All but news of progress are warnings. */
  void note(Note note) {
    note((note.kind() == Note.Kind.PROGRESS ? "" : "warning: ") + wording(note));
  }

  /** A message's text, with settings spelled as flags. */
  static String wording(Message.Source source) {
    return wording(source.message());
  }

  static String wording(Message message) {
    return message.in(FlagVocabulary.FLAGS);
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

  private Stream<String> givenOptions() {
    return command.commandLine().getParseResult().matchedOptions().stream()
        .map(CommandLine.Model.OptionSpec::longestName);
  }

  /** Refuses any of these options, which do not go with {@code mode}. */
  void forbid(String mode, String... options) {
    givenOptions()
        .filter(List.of(options)::contains)
        .findFirst()
        .ifPresent(
            option -> {
              throw new BadInputException(option + " does not go with " + mode);
            });
  }

  /** Refuses all but these options. */
  void allowOnly(String mode, String... options) {
    forbid(
        mode,
        givenOptions()
            .filter(
                option ->
                    !List.of(options).contains(option)
                        && !List.of(mode, "--json", "--verbose").contains(option))
            .toArray(String[]::new));
  }

  /** Warns of any of these options. They do nothing here, but are accepted so that scripts work. */
  void warnOfIgnored(String where, String... options) {
    givenOptions()
        .filter(List.of(options)::contains)
        .forEach(option -> warn(option + " has no effect " + where));
  }
}
