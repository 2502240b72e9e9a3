package dev.nadir.classes;

import de.siegmar.fastcsv.reader.CommentStrategy;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads a class list that is a table with a header. It may be typed by hand, or saved by a
 * spreadsheet or a labelling tool, so this accepts a title and comments, four separators, and many
 * spellings of the columns.
 */
final class CsvTable {
  static final List<String> COLUMNS = List.of("id", "name", "color", "label_color", "allows");
  private static final String SEPARATORS = ",;\t|";

  // Headings that stand in for a missing standard column, the likeliest first. They are written
  // without spaces and underscores.
  private static final List<String> NAME_HEADINGS =
      List.of(
          "name",
          "classname",
          "classnames",
          "labelname",
          "categoryname",
          "names",
          "class",
          "classes",
          "label",
          "category",
          "landcover");
  private static final List<String> ID_HEADINGS =
      List.of(
          "classid",
          "labelid",
          "categoryid",
          "pixelvalue",
          "value",
          "index",
          "classindex",
          "code",
          "gridcode",
          "dn",
          "class",
          "label");
  private static final List<String> COLOR_HEADINGS =
      List.of("rgb", "hex", "colorrgb", "rgbcolor", "colorhex", "hexcolor", "colorcode", "colors");
  private static final List<List<String>> CHANNEL_HEADINGS =
      List.of(List.of("r", "g", "b"), List.of("red", "green", "blue"));

  /**
   * Unknown columns, such as remarks, are ignored. One that begins like this is more likely a
   * typing error.
   */
  private static final Pattern LIKE_A_KNOWN_COLUMN = Pattern.compile("(col|lab|nam|rgb).*");

  private final Path file;
  private final long linesBeforeHeader;
  private final List<String> headings;
  private final List<CsvRecord> records;

  /** For each standard column, the positions of the cells that make it up. */
  private final Map<String, List<Integer>> positions = new HashMap<>();

  private CsvTable(Path file, long linesBeforeHeader, List<CsvRecord> all) {
    this.file = file;
    this.linesBeforeHeader = linesBeforeHeader;
    headings = all.get(0).getFields().stream().map(CsvTable::plain).toList();
    records = all.subList(1, all.size());
    findColumns(all.get(0));
  }

  /** The rows below the header, without comments and blank rows. Nothing if no line is a header. */
  static Optional<List<ClassRow>> read(Path file, String text) {
    List<String> lines = text.lines().toList();
    for (int line = 0; line < lines.size(); line++) {
      if (isHeader(lines.get(line))) {
        CsvTable table = new CsvTable(file, line, parse(file, lines.subList(line, lines.size())));
        return Optional.of(table.records.stream().map(table::toRow).toList());
      }
    }
    return Optional.empty();
  }

  private static boolean isHeader(String line) {
    return !line.startsWith("#")
        && Stream.of(line.split("[" + SEPARATORS + "]"))
            .map(CsvTable::plain)
            .anyMatch(NAME_HEADINGS::contains);
  }

  /** For example, "Label colour" becomes "labelcolor". */
  private static String plain(String heading) {
    String plain =
        heading.toLowerCase(Locale.ROOT).replace("colour", "color").replaceAll("[\\h_\"'-]", "");
    return plain.matches("allow(ed)?") ? "allows" : plain;
  }

  private static List<CsvRecord> parse(Path file, List<String> lines) {
    String header = lines.get(0);
    char separator =
        (char) header.chars().filter(c -> SEPARATORS.indexOf(c) >= 0).findFirst().orElse(',');
    // A line that starts with # is a comment, unless the first column holds colours such as
    // #3c1098.
    boolean startsWithColor = header.matches("(?i)[^" + separator + "]*(colou?r|hex).*");
    // People type a space before a quoted cell, and after it.
    String between = "[" + separator + "]";
    String text =
        String.join("\n", lines)
            .replaceAll("(?m)(^|" + between + ") ++\"", "$1\"")
            .replaceAll("(?m)\" ++(" + between + "|$)", "\"$1");
    try (CsvReader<CsvRecord> csv =
        CsvReader.builder()
            .fieldSeparator(separator)
            .commentStrategy(startsWithColor ? CommentStrategy.NONE : CommentStrategy.SKIP)
            .ofCsvRecord(text)) {
      return csv.stream()
          .filter(row -> row.getStartingLineNumber() == 1 || hasTextFrom(row, 0))
          .toList();
    } catch (IOException | CsvParseException e) {
      throw new BadInputException(file, Message.of("is not a CSV table: ", e), e);
    }
  }

  private void findColumns(CsvRecord header) {
    COLUMNS.forEach(column -> assign(column, Stream.of(plain(column))));
    assign("name", NAME_HEADINGS.stream());
    assign("id", ID_HEADINGS.stream().filter(this::holdsIds));
    assign("color", COLOR_HEADINGS.stream());
    CHANNEL_HEADINGS.stream()
        .filter(headings::containsAll)
        .forEach(
            channels ->
                positions.putIfAbsent("color", channels.stream().map(headings::indexOf).toList()));
    for (int position = 0; position < headings.size(); position++) {
      String heading = headings.get(position);
      boolean isRepeated =
          headings.indexOf(heading) < position && isAssigned(headings.indexOf(heading));
      boolean isMistyped =
          !isAssigned(position)
              && LIKE_A_KNOWN_COLUMN.matcher(heading).matches()
              && !NAME_HEADINGS.contains(heading)
              && !COLOR_HEADINGS.contains(heading);
      if (isRepeated || isMistyped) {
        throw new ClassRow(file, linesBeforeHeader + 1, Map.of())
            .error(
                "the column '"
                    + header.getField(position)
                    + "' is unknown or repeated; the columns are "
                    + String.join(", ", COLUMNS));
      }
    }
  }

  /** Gives a column that is still missing the first of these headings that is free. */
  private void assign(String column, Stream<String> candidates) {
    candidates
        .map(headings::indexOf)
        .filter(position -> position >= 0 && !isAssigned(position))
        .findFirst()
        .ifPresent(position -> positions.putIfAbsent(column, List.of(position)));
  }

  private boolean isAssigned(int position) {
    return positions.values().stream().anyMatch(cells -> cells.contains(position));
  }

  private boolean holdsIds(String heading) {
    return headings.contains(heading)
        && records.stream()
            .allMatch(row -> ClassFile.parseId(cell(row, headings.indexOf(heading))).isPresent());
  }

  private ClassRow toRow(CsvRecord record) {
    Map<String, String> cells = new HashMap<>();
    positions.forEach(
        (column, parts) ->
            cells.put(
                column,
                parts.stream()
                    .map(part -> cell(record, part))
                    .collect(Collectors.joining(" "))
                    .strip()));
    ClassRow row = new ClassRow(file, linesBeforeHeader + record.getStartingLineNumber(), cells);
    if (hasTextFrom(record, headings.size())) {
      throw row.error(
          "has more cells than the header; put a name or a colour that holds commas in quotes");
    }
    return row;
  }

  private static String cell(CsvRecord row, int position) {
    return position < row.getFieldCount() ? ClassRow.trim(row.getField(position)) : "";
  }

  private static boolean hasTextFrom(CsvRecord row, int firstColumn) {
    return row.getFields().stream()
        .skip(firstColumn)
        .anyMatch(cell -> !ClassRow.trim(cell).isEmpty());
  }
}
