package dev.nadir.teach;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.message.Note;
import dev.nadir.system.Workers;
import dev.nadir.teach.fit.HeadFitter;
import dev.nadir.teach.fit.HeldOutCheck;
import dev.nadir.teach.fit.StrokeSample;
import java.util.ArrayList;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;

/** How well a lesson was learned. */
public record Judgement(List<ClassResult> classes, List<Note> notes) {
  /** Two classes cannot be told apart if one takes this share of the other's held-out pixels. */
  private static final double CONFUSED_SHARE = 0.25;

  /**
   * One class of the taught model.
   *
   * @param strokes how many it has, those of earlier lessons included
   * @param accuracy the share of its held-out pixels that got it; none with under two strokes
   */
  public record ClassResult(LandClass landClass, int strokes, OptionalDouble accuracy) {}

  static Judgement of(
      HeadFitter fitter,
      List<StrokeSample> strokes,
      ClassList classes,
      boolean corrects,
      Workers workers) {
    HeldOutCheck check = HeldOutCheck.run(fitter, strokes, classes.size(), workers);
    List<ClassResult> results = new ArrayList<>();
    List<Note> notes = new ArrayList<>();
    for (LandClass painted : classes.classes()) {
      int count = fitter.strokesOf(painted.id(), strokes).size();
      results.add(new ClassResult(painted, count, check.share(painted.id(), painted.id())));
      if (count == 0 && !corrects) {
        notes.add(note("'%s' has no stroke, so the model will never find it.", painted.name()));
      } else if (count == 1) {
        notes.add(
            note(
                "'%s' has one stroke, so none could be held out to judge it; paint it in another"
                    + " place too.",
                painted.name()));
      }
      for (LandClass given : classes.classes()) {
        double share = check.share(painted.id(), given.id()).orElse(0);
        if (given.id() != painted.id() && share >= CONFUSED_SHARE) {
          notes.add(
              note(
                  "The model cannot tell '%s' from '%s' well: it took %s %% of the held-out strokes"
                      + " of the first for the second. Check those strokes, and paint more of"
                      + " both.",
                  painted.name(), given.name(), Math.round(100 * share)));
        }
      }
    }
    return new Judgement(results, notes);
  }

  private static Note note(String pattern, Object... values) {
    return Note.of(
        Note.Kind.TRAINING, new Formatter(Locale.ROOT).format(pattern, values).toString());
  }
}
