package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.certify.SealedCertificate;
import dev.nadir.certify.Setup;
import dev.nadir.message.Passwords;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Turns the options of {@code certify} into a certificate's {@link Setup}, and back. */
final class RecordedOptions {
  /** These do not shape the run. A certificate from elsewhere must not be able to set them. */
  private static final Set<String> NOT_RECORDED =
      Set.of(
          "--output",
          "--key",
          "--force",
          "--json",
          "--verbose",
          "--help",
          "--version",
          "--verify",
          "--repeat",
          "--compare",
          "--margin",
          "--unit",
          "--trace",
          "--log");

  /** These may name a host, which only the user may do. */
  private static final List<String> MAY_BE_ADDRESSES = List.of("--source", "--mavlink");

  private RecordedOptions() {}

  /** The setup of the run that a parsed command line asks for. */
  static Setup record(CommandSpec command, @Nullable String unit) {
    Map<String, String> given = new TreeMap<>();
    Map<String, String> all = new TreeMap<>();
    for (OptionSpec option : command.options()) {
      Object value = NOT_RECORDED.contains(option.longestName()) ? null : option.getValue();
      if (value != null && !value.equals(List.of())) {
        boolean isGiven = command.commandLine().getParseResult().hasMatchedOption(option);
        String text =
            value instanceof List<?> items
                ? items.stream().map(String::valueOf).collect(Collectors.joining(","))
                : value.toString();
        all.put(option.longestName(), Passwords.hide(text));
        if (isGiven) {
          given.put(option.longestName(), Passwords.hide(text));
        }
      }
    }
    return new Setup(
        given,
        all,
        inputOf(given).flatMap(Setup::hashOf).orElse(null),
        unit != null ? unit : Setup.thisUnit().orElse(null));
  }

  private static Optional<Path> inputOf(Map<String, String> given) {
    return Optional.ofNullable(given.getOrDefault("--frames", given.get("--source"))).map(Path::of);
  }

  /**
   * The arguments that run a certificate again. Those that the user gives now replace the recorded
   * ones.
   */
  static List<String> toRepeat(Path file, CommandSpec command) {
    Setup setup = SealedCertificate.readIntact(file).certificate().circumstances().setup();
    if (setup == null || setup.given() == null) {
      throw new BadInputException(
          file,
          "does not record a run to repeat, as it is in format 1 or judges saved times; it can"
              + " still be compared with a new one");
    }
    Map<String, String> options = new TreeMap<>(setup.given());
    options.keySet().removeAll(NOT_RECORDED);
    List<OptionSpec> givenNow = command.commandLine().getParseResult().matchedOptions();
    givenNow.forEach(option -> options.remove(option.longestName()));
    for (String name : options.keySet()) {
      if (!command.optionsMap().containsKey(name)) {
        throw new BadInputException(file, "was made with " + name + ", which this Nadir lacks");
      }
      if (MAY_BE_ADDRESSES.contains(name)
          && (options.get(name).contains(":") || options.get(name).startsWith("/dev/"))) {
        throw new BadInputException(
            file,
            "was made with "
                + name
                + " "
                + options.get(name)
                + "; give that option again, as Nadir connects only to what you name");
      }
    }
    inputOf(options).ifPresent(input -> requireSame(input, setup.inputSha256(), file));

    List<String> arguments = new ArrayList<>();
    options.forEach((name, value) -> arguments.add(name + "=" + value));
    for (OptionSpec option : Set.copyOf(givenNow)) {
      if (!option.longestName().equals("--repeat")) {
        List<String> values = option.originalStringValues();
        if (option.arity().max() == 0) {
          arguments.add(option.longestName());
        } else {
          values.forEach(value -> arguments.add(option.longestName() + "=" + value));
        }
      }
    }
    return arguments;
  }

  private static void requireSame(Path input, @Nullable String sha256, Path certificate) {
    if (!Objects.equals(Setup.hashOf(input).orElse(null), sha256)) {
      String problem =
          Files.exists(input)
              ? "has changed since " + certificate + " was made"
              : "was the input of " + certificate + ", and is not there";
      throw new BadInputException(
          input, problem + "; name the input to use with --frames or --source");
    }
  }
}
