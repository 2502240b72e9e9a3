package dev.nadir.classes;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads a class list from a CSV file such as this one, or from plain lines. {@code
 * docs/training.md} describes the format.
 *
 * <pre>
 * id,name,color
 * 0,building,#3c1098
 * 1,water,#e2a929
 * </pre>
 */
public final class ClassFile {
  private static final Pattern HEX_COLOR = Pattern.compile("#?([0-9a-fA-F]{6})");

  /** Such as {@code 60 16 152} or {@code (60, 16, 152)}. */
  private static final Pattern DECIMAL_COLOR =
      Pattern.compile("(?i)(?:rgb)?[(\\[]?(\\d{1,3})[\\h,;]+(\\d{1,3})[\\h,;]+(\\d{1,3})[)\\]]?");

  /**
   * What may stand between the names in the column "allows", as in "soil or grass" and
   * "soil|grass".
   */
  private static final String ALLOWS_SEPARATOR = "(?i)[|,;+]|\\hor\\h";

  private final boolean hasLabelColors;
  private final List<LandClass> classes = new ArrayList<>();
  private final List<Integer> labelColors = new ArrayList<>();
  private final List<Integer> labelIds = new ArrayList<>();
  private final Map<Integer, List<String>> allowedById = new TreeMap<>();

  private ClassFile(List<ClassRow> rows) {
    hasLabelColors = rows.stream().anyMatch(row -> !labelColorText(row).isEmpty());
  }

  /**
   * Reads a model's classes. Rows that allow several classes are left out.
   *
   * @throws BadInputException if the file has a mistake, or fewer than two classes
   */
  public static ClassList read(Path file) {
    ClassList classes = readLabels(file).classes();
    if (classes.size() < 2) {
      throw new BadInputException(
          file, "needs at least 2 rows that are classes, with nothing under 'allows'");
    }
    return classes;
  }

  /**
   * Reads every row, to tell what a dataset's labels mean.
   *
   * @throws BadInputException if the file has a mistake
   */
  public static LabelTable readLabels(Path file) {
    String text = InputFile.text(file);
    List<ClassRow> rows =
        CsvTable.read(file, text)
            .or(() -> ClassLines.read(file, text))
            .orElseThrow(
                () ->
                    new BadInputException(
                        file,
                        "has no header; it needs a line such as "
                            + String.join(",", CsvTable.COLUMNS)
                            + ", or else one name on each line"));
    if (rows.size() < 2 || rows.size() > LandClass.NO_DATA) {
      throw new BadInputException(
          file, "lists " + rows.size() + " classes; a model has 2 to " + LandClass.NO_DATA);
    }
    ClassFile reader = new ClassFile(rows);
    rows.stream()
        .sorted(Comparator.comparingInt(row -> labelIdOf(row).orElse(0)))
        .forEach(reader::readRow);
    return new LabelTable(
        new ClassList(List.copyOf(reader.classes), List.copyOf(reader.labelColors)),
        reader.allowedById,
        reader.labelIds);
  }

  /** Rows come in the order of their ids in the labels. A model numbers them from 0. */
  private void readRow(ClassRow row) {
    int id = classes.size();
    int labelId = labelIdOf(row).orElse(id);
    String name = row.cell("name");
    if (name.isEmpty()
        || labelIds.contains(labelId)
        || classes.stream().anyMatch(other -> other.name().equals(name))) {
      throw row.error("each class needs an id and a name of its own");
    }
    String colorText = row.cell("color");
    classes.add(
        new LandClass(
            id,
            name,
            colorText.isEmpty() ? ClassList.defaultColor(id) : parseColor(row, colorText)));
    labelIds.add(labelId);
    List<String> allowedNames =
        Stream.of(row.cell("allows").split(ALLOWS_SEPARATOR))
            .map(ClassRow::trim)
            .filter(part -> !part.isEmpty())
            .toList();
    if (!allowedNames.isEmpty()) {
      allowedById.put(id, allowedNames);
    }
    if (hasLabelColors) {
      labelColors.add(parseLabelColor(row, allowedNames.isEmpty()));
    }
  }

  /**
   * A table with no column of label colours has labels in the colours that its classes are drawn
   * in.
   */
  private static String labelColorText(ClassRow row) {
    return row.cell(row.hasColumn("label_color") ? "label_color" : "color");
  }

  private int parseLabelColor(ClassRow row, boolean isClass) {
    String text = labelColorText(row);
    if (text.isEmpty() && !isClass) {
      return LabelTable.NO_COLOR;
    }
    int color = parseColor(row, text);
    if (labelColors.contains(color)) {
      throw row.error("two classes have the label colour " + ClassList.hexColor(color));
    }
    return color;
  }

  private static Optional<Integer> labelIdOf(ClassRow row) {
    if (!row.hasColumn("id")) {
      return Optional.empty();
    }
    String text = row.cell("id");
    return Optional.of(
        parseId(text)
            .orElseThrow(
                () -> row.error("the id is '" + text + "', but ids must be from 0 to 255")));
  }

  /** A number from 0 to 255. A spreadsheet may write 3 as 3.0 or 3,00. */
  static Optional<Integer> parseId(String text) {
    return Optional.of(text)
        .filter(digits -> digits.matches("\\d{1,9}([.,]0+)?"))
        .map(digits -> Integer.valueOf(digits.replaceFirst("[.,].*", "")))
        .filter(id -> id <= 255);
  }

  private static int parseColor(ClassRow row, String text) {
    Matcher hex = HEX_COLOR.matcher(text);
    if (hex.matches()) {
      return Integer.parseInt(hex.group(1), 16);
    }
    Matcher decimal = DECIMAL_COLOR.matcher(text);
    if (decimal.matches()) {
      int red = Integer.parseInt(decimal.group(1));
      int green = Integer.parseInt(decimal.group(2));
      int blue = Integer.parseInt(decimal.group(3));
      if (red <= 255 && green <= 255 && blue <= 255) {
        return red << 16 | green << 8 | blue;
      }
    }
    throw row.error("'" + text + "' is not a colour; write #3c1098 or 60 16 152");
  }
}
