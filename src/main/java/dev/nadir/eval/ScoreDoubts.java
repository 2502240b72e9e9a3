package dev.nadir.eval;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds the foolish reasons for which a score may be perfect, or near zero. */
final class ScoreDoubts {
  /**
   * Renaming the predicted classes must reach this accuracy, and gain this much, to be worth a
   * warning.
   */
  private static final double MIN_RENAMED_ACCURACY = 0.7;

  private static final double MIN_GAIN = 0.4;

  private final Path dataset;
  private final ConfusionMatrix confusion;
  private final ClassList classes;
  private final List<Note> notes = new ArrayList<>();

  private ScoreDoubts(Path dataset, ConfusionMatrix confusion) {
    this.dataset = dataset;
    this.confusion = confusion;
    classes = confusion.codes().classes();
  }

  static List<Note> find(Path dataset, ConfusionMatrix confusion) {
    ScoreDoubts doubts = new ScoreDoubts(dataset, confusion);
    doubts.checkLabels();
    doubts.checkPredictions();
    doubts.checkOrder();
    return doubts.notes;
  }

  private void checkLabels() {
    List<Integer> used = labelsUsed();
    OptionalInt background = LabelTable.of(classes).background();
    if (used.size() == 1) {
      warn(
          "every label is '"
              + confusion.codes().name(used.get(0))
              + "', so a map that is all of that class scores 1. If the unlabelled ground is of one"
              + " class, name that with ",
          Setting.BACKGROUND.to("CLASS"));
    } else if (background.isPresent() && !used.contains(background.getAsInt())) {
      String name = classes.names().get(background.getAsInt());
      warn(
          "nothing is labelled '"
              + name
              + "', so mistakes on unlabelled ground do not count; to count them, give ",
          Setting.BACKGROUND.to(name));
    }
  }

  private void checkPredictions() {
    List<Integer> predicted =
        IntStream.range(0, classes.size()).filter(id -> pixelsPredictedAs(id) > 0).boxed().toList();
    if (pixelsPredictedAs(classes.size()) > confusion.pixels() / 2) {
      warn(
          "most labelled pixels have no prediction, and count as wrong; check the images' no-data,"
              + " and the ids in the masks");
    } else if (predicted.size() == 1 && labelsUsed().size() > 1) {
      warn(
          "every prediction is '"
              + classes.names().get(predicted.get(0))
              + "'; check that the model gets the bands and scaling that it needs, or that the"
              + " masks hold class ids");
    }
  }

  /** Predictions that match the labels well, but under other ids. */
  private void checkOrder() {
    Set<Integer> matched = new HashSet<>();
    long rightIfRenamed = 0;
    for (int label : labelsUsed()) {
      List<Long> row = confusion.row(label).subList(0, classes.size());
      int commonest = row.indexOf(Collections.max(row));
      rightIfRenamed += matched.add(commonest) ? row.get(commonest) : 0;
    }
    double accuracy = (double) rightIfRenamed / confusion.pixels();
    if (matched.size() > 1
        && accuracy >= Math.max(MIN_RENAMED_ACCURACY, confusion.accuracy() + MIN_GAIN)) {
      warn(
          "the predictions follow the labels, but under other classes: "
              + Math.round(100 * accuracy)
              + " % would be right in another order. List the labels' ids and names with ",
          Setting.CLASSES.to("FILE"));
    }
  }

  private List<Integer> labelsUsed() {
    return IntStream.range(0, confusion.codes().count())
        .filter(label -> confusion.row(label).stream().anyMatch(pixels -> pixels > 0))
        .boxed()
        .toList();
  }

  /** The id after the last class stands for no prediction. */
  private long pixelsPredictedAs(int id) {
    return IntStream.range(0, confusion.codes().count())
        .mapToLong(label -> confusion.row(label).get(id))
        .sum();
  }

  private void warn(Object... parts) {
    notes.add(Note.about(dataset, Note.Kind.LABELS, parts));
  }
}
