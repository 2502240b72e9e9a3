package dev.nadir.classes;

import dev.nadir.BadInputException;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * One line of a class list, as text.
 *
 * @param line its number in the file, from 1
 * @param cells by their column's standard name, one of {@link CsvTable#COLUMNS}
 */
record ClassRow(Path file, long line, Map<String, String> cells) {
  /**
   * Also matches the non-breaking space, which spreadsheets write and {@link String#strip} leaves.
   */
  private static final Pattern SURROUNDING_SPACE = Pattern.compile("^\\h+|\\h+$");

  static String trim(String cell) {
    return SURROUNDING_SPACE.matcher(cell).replaceAll("");
  }

  boolean hasColumn(String column) {
    return cells.containsKey(column);
  }

  /** A cell's text. It is empty if the list lacks that column. */
  String cell(String column) {
    return cells.getOrDefault(column, "");
  }

  /** An error that names the file and the line. */
  BadInputException error(String problem) {
    return new BadInputException(file, "line " + line + ": " + problem);
  }
}
