package dev.nadir.classes;

import dev.nadir.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/**
 * What each value in a dataset's label images means. Most rows of the table are one class. A row
 * may instead allow several: under a label "land or vegetation", either class counts as right.
 *
 * @param rows every row, numbered from 0, with the colour that it has in the label images
 * @param allowedClasses for each row that allows several classes, their names, by the row's id. A
 *     row that is a class has no entry.
 * @param labelIds the id that each row has in the labels, which need not count from 0
 */
public record LabelTable(
    ClassList rows, Map<Integer, List<String>> allowedClasses, List<Integer> labelIds) {
  /** The label colour of a row that was given none, and so can be marked only by its id. */
  public static final int NO_COLOR = -1;

  /** A table whose labels hold the rows' own numbers. */
  public LabelTable(ClassList rows, Map<Integer, List<String>> allowedClasses) {
    this(rows, allowedClasses, rows.classes().stream().map(LandClass::id).toList());
  }

  /** The table in which every label is one of these classes. */
  public static LabelTable of(ClassList classes) {
    return new LabelTable(classes, Map.of());
  }

  /** Whether the labels' ids are other than 0, 1, 2 and so on. */
  public boolean hasOwnIds() {
    return rows.classes().stream().anyMatch(row -> labelIds.get(row.id()) != row.id());
  }

  /** The row that stands for whatever is no other class, if its name says so. */
  public OptionalInt background() {
    return rows.classes().stream()
        .filter(row -> row.name().matches("(?i)_*background_*"))
        .mapToInt(LandClass::id)
        .findFirst();
  }

  /** The rows that are classes, numbered from 0. */
  public ClassList classes() {
    List<LandClass> classes = new ArrayList<>();
    List<Integer> labelColors = new ArrayList<>();
    for (LandClass row : rows.classes()) {
      if (!allowedClasses.containsKey(row.id())) {
        classes.add(new LandClass(classes.size(), row.name(), row.color()));
        if (!rows.labelColors().isEmpty()) {
          labelColors.add(rows.labelColors().get(row.id()));
        }
      }
    }
    return new ClassList(List.copyOf(classes), List.copyOf(labelColors));
  }

  /**
   * The classes of several tables, each once, in the order in which they first appear. They keep
   * their label colours only if the first table has them all.
   */
  public static ClassList classesOfAll(List<LabelTable> tables) {
    ClassList all = tables.get(0).classes();
    for (LabelTable table : tables) {
      for (LandClass landClass : table.classes().classes()) {
        if (all.idOf(landClass.name()).isEmpty()) {
          List<LandClass> extended = new ArrayList<>(all.classes());
          boolean colorTaken =
              extended.stream().anyMatch(other -> other.color() == landClass.color());
          int color = colorTaken ? ClassList.defaultColor(all.size()) : landClass.color();
          extended.add(new LandClass(all.size(), landClass.name(), color));
          all = new ClassList(extended, List.of());
        }
      }
    }
    if (all.size() < 2 || all.size() > LandClass.NO_DATA) {
      throw new BadInputException(
          "the datasets' class lists have "
              + all.size()
              + " classes in all; a model has 2 to "
              + LandClass.NO_DATA);
    }
    return all;
  }

  /** The names of the classes that count as right where the label is {@code row}. */
  public List<String> namesAllowedBy(LandClass row) {
    return allowedClasses.getOrDefault(row.id(), List.of(row.name()));
  }

  /** The names that the table uses and {@code classes} lacks. */
  public List<String> namesMissingFrom(ClassList classes) {
    return rows.classes().stream()
        .flatMap(row -> namesAllowedBy(row).stream())
        .filter(name -> classes.idOf(name).isEmpty())
        .distinct()
        .toList();
  }
}
