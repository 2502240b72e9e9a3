package dev.nadir.cli;

import dev.nadir.BadInputException;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Reads the lists of numbers that options take. */
final class Numbers {
  private Numbers() {}

  /** Finite numbers between commas, as many as one of {@code counts}. */
  static List<Double> parse(String option, String text, String example, Integer... counts) {
    List<String> parts = Stream.of(text.split(",", -1)).map(String::strip).toList();
    if (!List.of(counts).contains(parts.size())
        || !parts.stream()
            .allMatch(
                part -> part.matches("[-+]?(\\d{1,30}\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,2})?"))) {
      throw new BadInputException(option + " cannot be '" + text + "'; write it like " + example);
    }
    return parts.stream().map(Double::valueOf).toList();
  }

  /** A value for each of red, green and blue; one number stands for all three. */
  static List<Double> perChannel(String option, String text, String example) {
    List<Double> values = parse(option, text, example, 1, 3);
    return values.size() == 1 ? Collections.nCopies(3, values.get(0)) : values;
  }
}
