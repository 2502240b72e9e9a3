package dev.nadir.classes;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a class list that has no header: one class on each line, with an id or a colour if need be.
 */
final class ClassLines {
  private static final int MAX_LINE_CHARS = 500;
  private static final String GAP = "[,;:|=\\h]++";
  private static final String ID = "(?<id>\\d{1,9})";
  private static final String NAME = "(?<name>\"[^\"]+\"|[^,;:|\\t\"]+?)";
  private static final String COLOR =
      "\"?(?<color>#\\p{XDigit}{6}|\\(?\\d{1,3}[ ,;\\t]+\\d{1,3}[ ,;\\t]+\\d{1,3}\\)?)\"?";

  /** The first form that fits every line is taken. CVAT's labelmap.txt has the third. */
  private static final List<Pattern> FORMS =
      Stream.of(
              ID + GAP + NAME + GAP + COLOR,
              COLOR + GAP + NAME,
              NAME + GAP + COLOR + "(?::.*)?",
              ID + "\\.?" + GAP + NAME,
              NAME + "\\h*[,;:|=\\t]\\h*" + ID,
              NAME)
          .map(form -> Pattern.compile(form + "[,;\\h]*"))
          .toList();

  private ClassLines() {}

  /** The lines that are not blank or comments. Nothing if they fit none of the forms. */
  static Optional<List<ClassRow>> read(Path file, String text) {
    List<String> all = text.lines().map(ClassRow::trim).toList();
    List<Integer> used =
        IntStream.range(0, all.size()).filter(line -> namesAClass(all.get(line))).boxed().toList();
    if (used.stream().anyMatch(line -> all.get(line).length() > MAX_LINE_CHARS)) {
      return Optional.empty();
    }
    return FORMS.stream()
        .filter(form -> used.stream().map(all::get).allMatch(form.asMatchPredicate()))
        .findFirst()
        .map(
            form ->
                used.stream()
                    .map(line -> new ClassRow(file, line + 1L, cellsOf(all.get(line), form)))
                    .toList());
  }

  /** LabelMe's list begins with "__ignore__", which is its name for unlabelled pixels. */
  private static boolean namesAClass(String line) {
    return !line.matches("[,;\\h]*|#(?!\\p{XDigit}{6}\\b).*|__ignore__");
  }

  private static Map<String, String> cellsOf(String line, Pattern form) {
    Matcher match = form.matcher(line);
    Map<String, String> cells = new HashMap<>();
    if (match.matches()) {
      Stream.of("id", "name", "color")
          .filter(column -> form.pattern().contains("<" + column + ">"))
          .forEach(column -> cells.put(column, match.group(column).replace("\"", "")));
    }
    return cells;
  }
}
