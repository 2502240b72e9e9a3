package dev.nadir.cli;

import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.summary.NoteSummary;
import dev.nadir.teach.Judgement;
import dev.nadir.teach.LessonFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** The result of {@code teach}, as text and as JSON. */
record TeachSummary(
    Model source,
    LessonFiles files,
    Judgement judgement,
    OptionalDouble int8Agreement,
    double seconds) {
  /** What {@code --json} prints. */
  record Document(
      String model,
      boolean trained,
      String output,
      @Nullable String int8Output,
      @Nullable Double int8Agreement,
      String nextPlaces,
      double seconds,
      List<ClassRow> classes,
      List<String> notes,
      List<NoteSummary> typedNotes) {}

  /** {@code accuracy} is null for a class with under two strokes. */
  record ClassRow(int id, String name, int strokes, @Nullable Double accuracy) {}

  private List<Note> notes() {
    List<Note> notes = new ArrayList<>(judgement.notes());
    if (int8Agreement.isEmpty() && source.readInt8File().isPresent()) {
      notes.add(
          Note.of(
              Note.Kind.ENGINE,
              "The source's INT8 form has other weights or layers, so none was made; 'nadir"
                  + " quantize' makes one."));
    } else if (int8Agreement.orElse(1) < Model.MIN_INT8_AGREEMENT) {
      notes.add(
          Note.of(
              Note.Kind.ENGINE,
              "The INT8 form differs too much for --precision auto to take it; --precision int8"
                  + " takes it anyway."));
    }
    return notes;
  }

  private List<ClassRow> rows() {
    return judgement.classes().stream()
        .map(
            result ->
                new ClassRow(
                    result.landClass().id(),
                    result.landClass().name(),
                    result.strokes(),
                    boxed(result.accuracy())))
        .toList();
  }

  private static @Nullable Double boxed(OptionalDouble value) {
    return value.isPresent() ? value.getAsDouble() : null;
  }

  Document json() {
    List<NoteSummary> notes = NoteSummary.of(notes(), Console::wording);
    return new Document(
        source.name(),
        source.isTrained(),
        files.model().toString(),
        int8Agreement.isPresent() ? files.int8().toString() : null,
        boxed(int8Agreement),
        files.nextPlaces().toString(),
        seconds,
        rows(),
        NoteSummary.texts(notes),
        notes);
  }

  List<String> lines() {
    List<String> lines = new ArrayList<>();
    lines.add(
        Console.format(
            "Taught %s in %.1f s. On strokes that were held out:", source.name(), seconds));
    int nameWidth = rows().stream().mapToInt(row -> row.name.length()).max().orElse(1);
    for (ClassRow row : rows()) {
      String judged =
          row.accuracy == null ? "" : Console.format("  %5.1f%% right", 100 * row.accuracy);
      lines.add(
          Console.format(
              "  %3d  %-" + nameWidth + "s  %4d stroke(s)%s",
              row.id,
              row.name,
              row.strokes,
              judged));
    }
    notes().forEach(note -> lines.add(Console.wording(note)));
    lines.add(
        "Wrote "
            + files.model()
            + (int8Agreement.isPresent() ? " and " + files.int8() : "")
            + "; use it with --model "
            + files.model());
    lines.add(
        "The model is least sure at the points of " + files.nextPlaces() + "; paint there next");
    return lines;
  }
}
