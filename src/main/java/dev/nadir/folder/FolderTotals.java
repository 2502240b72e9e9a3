package dev.nadir.folder;

import dev.nadir.classes.LandClass;
import dev.nadir.core.ClassTotal;
import dev.nadir.core.ImageResult;
import dev.nadir.message.Note;
import java.util.Collection;
import java.util.List;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Sums over the images of a folder. Those that were finished earlier count in the classes' pixels,
 * and in nothing else.
 *
 * @param stretchNotes how deep samples were stretched
 */
public record FolderTotals(List<FolderJob.Outcome> outcomes, List<Note> stretchNotes) {
  /** How the images' samples were read, each way once. */
  public List<Note> sampleNotes() {
    Stream<Note> ofImages = results().stream().flatMap(result -> result.info().notes().stream());
    return Stream.concat(
            stretchNotes.stream(), ofImages.filter(note -> note.kind() == Note.Kind.SAMPLES))
        .distinct()
        .toList();
  }

  /** The results of the images that this run mapped. */
  public List<ImageResult> results() {
    return only(FolderJob.Mapped.class).map(FolderJob.Mapped::result).toList();
  }

  public List<FolderJob.Failed> failures() {
    return only(FolderJob.Failed.class).toList();
  }

  /** How many images were already finished. */
  public long skipped() {
    return only(FolderJob.Skipped.class).count();
  }

  private <T> Stream<T> only(Class<T> type) {
    return outcomes.stream().filter(type::isInstance).map(type::cast);
  }

  public long tiles() {
    return results().stream().mapToLong(result -> result.info().tiles()).sum();
  }

  public long tilesSkipped() {
    return results().stream().mapToLong(result -> result.info().tilesSkipped()).sum();
  }

  public double seconds() {
    return results().stream().mapToDouble(ImageResult::seconds).sum();
  }

  /** The pixels of one class in all the masks. */
  public long pixels(LandClass landClass) {
    return only(FolderJob.Skipped.class)
            .mapToLong(skipped -> skipped.counts().pixels(landClass.id()))
            .sum()
        + results().stream()
            .flatMap(result -> result.classes().stream())
            .filter(total -> total.landClass().id() == landClass.id())
            .mapToLong(ClassTotal::pixels)
            .sum();
  }

  /** The images' confidence, each weighted by its valid pixels. */
  public OptionalDouble confidence() {
    double expectedRight = 0;
    double all = 0;
    for (ImageResult result : results()) {
      OptionalDouble confidence = result.info().confidence();
      if (confidence.isPresent()) {
        long valid = result.classes().stream().mapToLong(ClassTotal::pixels).sum();
        expectedRight += valid * confidence.getAsDouble();
        all += valid;
      }
    }
    return all == 0 ? OptionalDouble.empty() : OptionalDouble.of(expectedRight / all);
  }

  /** All the images' doubts, grouped by kind. */
  public Collection<List<Note>> doubtsByKind() {
    return results().stream()
        .flatMap(result -> result.info().doubts().stream())
        .collect(Collectors.groupingBy(Note::kind, TreeMap::new, Collectors.toList()))
        .values();
  }
}
