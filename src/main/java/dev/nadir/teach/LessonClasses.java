package dev.nadir.teach;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Makes classes from the names that a user gives them. */
public final class LessonClasses {
  /**
   * A new class's colour differs from each other's by this much, summed over red, green and blue.
   */
  private static final int MIN_COLOR_DISTANCE = 120;

  private static final int COLORS_TRIED = 1000;

  private LessonClasses() {}

  /** A list of just these classes. */
  public static ClassList named(List<String> names) {
    boolean fits =
        names.size() >= 2
            && names.size() <= LandClass.NO_DATA
            && names.stream().noneMatch(String::isBlank);
    ClassList classes = extended(ClassList.numbered(0), fits ? names : List.of());
    if (!fits || classes.size() < names.size()) {
      throw new BadInputException(
          "a model has 2 to " + LandClass.NO_DATA + " classes, each with a name of its own");
    }
    return classes;
  }

  /** The list with each name that it lacks, in any letter case, added at its end. */
  static ClassList extended(ClassList known, List<String> names) {
    ClassList all = known;
    for (String name : names) {
      if (all.idOf(name).isEmpty()) {
        List<LandClass> classes = new ArrayList<>(all.classes());
        classes.add(new LandClass(classes.size(), name, distinctColor(classes)));
        all = new ClassList(List.copyOf(classes), List.of());
      }
    }
    return all;
  }

  private static int distinctColor(List<LandClass> others) {
    return IntStream.range(others.size(), COLORS_TRIED)
        .map(ClassList::defaultColor)
        .filter(
            color ->
                others.stream()
                    .allMatch(other -> distance(color, other.color()) >= MIN_COLOR_DISTANCE))
        .findFirst()
        .orElse(ClassList.defaultColor(others.size()));
  }

  private static int distance(int color, int other) {
    return IntStream.of(0, 8, 16)
        .map(shift -> Math.abs((color >> shift & 0xff) - (other >> shift & 0xff)))
        .sum();
  }
}
