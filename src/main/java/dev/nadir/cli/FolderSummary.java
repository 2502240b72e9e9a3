package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.classes.LandClass;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.folder.FolderJob;
import dev.nadir.folder.FolderTotals;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.summary.ClassSummary;
import dev.nadir.summary.EngineSummary;
import dev.nadir.summary.ImageSummary;
import dev.nadir.summary.NoteSummary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The results of a folder, as text and as JSON.
 *
 * @param engine what ran, apart from any one image
 */
record FolderSummary(
    Model model,
    SegmentationInfo engine,
    List<LandClass> classes,
    FolderTotals totals,
    Path folder) {
  /** What {@code --json} prints. */
  record Document(
      @JsonUnwrapped EngineSummary engine,
      @Nullable Double confidence,
      int segmented,
      long skipped,
      int failed,
      long tiles,
      long tilesSkipped,
      double seconds,
      List<ClassPixels> classes,
      List<FileEntry> files) {}

  record ClassPixels(int id, String name, long pixels) {}

  /** A failed image has an {@code error}, and a segmented one has {@code findings}. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record FileEntry(
      String input,
      String output,
      String status,
      @Nullable String error,
      @JsonUnwrapped @Nullable Findings findings) {}

  record Findings(
      List<String> notes,
      List<NoteSummary> typedNotes,
      @Nullable Double confidence,
      List<String> doubts,
      List<ClassSummary> classes) {}

  /**
   * What ran, with one note for each kind of doubt (a reason why a map may be wrong), however many
   * images have it.
   */
  private SegmentationInfo engineWithDoubts() {
    List<Note> doubts = new ArrayList<>();
    for (List<Note> alike : totals.doubtsByKind()) {
      Note first = alike.get(0);
      String others = " (" + alike.size() + " images have this doubt; --json names each.)";
      doubts.add(alike.size() == 1 ? first : Note.of(first.kind(), first, others));
    }
    return engine.plusNotes(totals.sampleNotes()).plusNotes(doubts);
  }

  Document json() {
    return new Document(
        Summary.engine(model, engineWithDoubts()),
        ImageSummary.roundConfidence(totals.confidence()),
        totals.results().size(),
        totals.skipped(),
        totals.failures().size(),
        totals.tiles(),
        totals.tilesSkipped(),
        totals.seconds(),
        classes.stream()
            .map(
                landClass ->
                    new ClassPixels(landClass.id(), landClass.name(), totals.pixels(landClass)))
            .toList(),
        totals.outcomes().stream().map(FolderSummary::entry).toList());
  }

  private static FileEntry entry(FolderJob.Outcome outcome) {
    String input = outcome.input().toString();
    String mask = outcome.mask().toString();
    if (outcome instanceof FolderJob.Failed failed) {
      return new FileEntry(
          input, mask, "failed", Console.wording(failed.error()), /* findings= */ null);
    }
    if (outcome instanceof FolderJob.Mapped mapped) {
      SegmentationInfo segmentation = mapped.result().info();
      List<NoteSummary> notes = NoteSummary.of(segmentation.notes(), Console::wording);
      Findings findings =
          new Findings(
              NoteSummary.texts(notes),
              notes,
              ImageSummary.roundConfidence(segmentation.confidence()),
              NoteSummary.doubtKinds(segmentation.notes()),
              ClassSummary.of(mapped.result()));
      return new FileEntry(input, mask, "segmented", /* error= */ null, findings);
    }
    return new FileEntry(input, mask, "skipped", /* error= */ null, /* findings= */ null);
  }

  List<String> lines() {
    List<String> lines = Summary.engineLines(model, engineWithDoubts());
    lines.add(
        Console.format(
            "%d segmented into %s, %d skipped as finished, %d failed",
            totals.results().size(), folder, totals.skipped(), totals.failures().size()));
    long allPixels = classes.stream().mapToLong(totals::pixels).sum();
    if (totals.tiles() > 0) {
      lines.add(
          Console.format(
              "%.2f s, %.1f tiles/s", totals.seconds(), totals.tiles() / totals.seconds()));
    }
    for (LandClass landClass : classes) {
      long pixels = totals.pixels(landClass);
      if (pixels > 0) {
        lines.add(
            Console.format(
                "  %3d  %5.1f%%  %s",
                landClass.id(), 100.0 * pixels / allPixels, landClass.name()));
      }
    }
    lines.addAll(Summary.confidenceLines(model, totals.confidence()));
    totals.failures().forEach(failed -> lines.add("Failed: " + failed.input()));
    return lines;
  }
}
