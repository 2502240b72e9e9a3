package dev.nadir.server.lessons;

import dev.nadir.classes.ClassList;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.render.WebTiles;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobImages;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.marks.Mark;
import dev.nadir.server.marks.MarkFile;
import dev.nadir.teach.Judgement;
import dev.nadir.teach.LessonFiles;
import dev.nadir.teach.Teaching;
import dev.nadir.teach.strokes.Stroke;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A job's image and model, held open, with the strokes that have been learned. One thread uses it
 * at a time, and its creator closes it.
 */
final class OpenLesson implements AutoCloseable {
  /**
   * An image of up to this many of the model's tiles a side can be redrawn whole within moments.
   */
  private static final int QUICK_TILES_A_SIDE = 5;

  private final Job job;
  private final Teaching teaching;
  private final JobImages.Opened opened;
  private final List<Mark> learned = new ArrayList<>();

  OpenLesson(Job job, ModelPool models, JobImages images) {
    this.job = job;
    teaching =
        new Teaching(
            models.modelFor(job.request()),
            job.requestForItsImage().applyTo(models.serverOptions()),
            /* classList= */ null);
    try {
      opened = images.open(job);
    } catch (RuntimeException e) {
      teaching.close();
      throw e;
    }
  }

  boolean isOf(Job other) {
    return job.equals(other);
  }

  /** Makes these the lesson's strokes. Those that it began with already cost nothing. */
  void learn(List<Mark> strokes) {
    while (learned.size() > strokes.size() || !learned.equals(strokes.subList(0, learned.size()))) {
      teaching.undo();
      learned.remove(learned.size() - 1);
    }
    Raster image = opened.last();
    for (Mark mark : strokes.subList(learned.size(), strokes.size())) {
      Stroke stroke = mark.toStroke(image.bounds());
      if (!teaching.touchesData(image, stroke)) {
        throw HttpProblem.unprocessable(
            "that stroke lies where the image has no data; paint on the picture");
      }
      teaching.add(image, List.of(stroke));
      learned.add(mark);
    }
  }

  String version() {
    return MarkFile.versionOf(learned);
  }

  /** {@code wording} is given if the lesson is to be judged too. */
  LessonStatus status(@Nullable Function<Message, String> wording) {
    Optional<Judgement> judgement =
        wording == null || learned.isEmpty() ? Optional.empty() : Optional.of(teaching.judge());
    ClassList classes = teaching.classes();
    List<LessonStatus.LessonClass> listed =
        classes.classes().stream()
            .map(
                landClass ->
                    new LessonStatus.LessonClass(
                        landClass.id(),
                        landClass.name(),
                        ClassList.hexColor(landClass.color()),
                        (int)
                            learned.stream()
                                .filter(
                                    mark ->
                                        classes.idOf(mark.name()).orElseThrow() == landClass.id())
                                .count(),
                        judgement
                            .flatMap(
                                judged ->
                                    judged.classes().get(landClass.id()).accuracy().stream()
                                        .boxed()
                                        .findFirst())
                            .orElse(null)))
            .toList();
    List<String> notes =
        wording == null
            ? List.of()
            : judgement.stream()
                .flatMap(judged -> judged.notes().stream())
                .map(Note::message)
                .map(wording)
                .toList();
    return new LessonStatus(version(), listed, maxLevel(), notes);
  }

  /** A web tile may span one of the model's tiles, so a screen needs a few dozen of those. */
  int maxLevel() {
    Raster image = opened.last();
    double spanPx = teaching.tileSpanPx(image);
    int topLevel = WebTiles.topLevel(image.width(), image.height());
    if (image.width() / spanPx * image.height() / spanPx
        <= QUICK_TILES_A_SIDE * QUICK_TILES_A_SIDE) {
      return topLevel;
    }
    return Math.min(
        topLevel, Math.max(0, (int) Math.round(Math.log(spanPx / WebTiles.SIDE_PX) / Math.log(2))));
  }

  /** Redraws a window of a level of the job's mask. With no strokes it stays as it is. */
  byte[] redraw(byte[] mask, int level, Window window) {
    if (!learned.isEmpty()) {
      teaching.redraw(
          mask,
          opened.last(),
          new Window(
              window.x() << level,
              window.y() << level,
              window.width() << level,
              window.height() << level),
          1 << level);
    }
    return mask;
  }

  void save(Path model) {
    teaching.save(new LessonFiles(model, /* overwrite= */ true));
  }

  @Override
  public void close() {
    try (opened) {
      teaching.close();
    }
  }
}
