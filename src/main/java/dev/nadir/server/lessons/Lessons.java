package dev.nadir.server.lessons;

import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.pixels.Window;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.server.jobs.HttpVocabulary;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobImages;
import dev.nadir.server.jobs.JobViewer;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.PixelInfo;
import dev.nadir.server.jobs.TaughtModels;
import dev.nadir.server.jobs.TileAddress;
import dev.nadir.server.marks.Mark;
import jakarta.inject.Singleton;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Teaches jobs' models from the strokes that are stored with them. It keeps the lesson that was
 * used last open, so that one more stroke takes a moment. Thread-safe; the server closes it.
 */
@Singleton
public final class Lessons implements AutoCloseable {
  private final ModelPool models;
  private final JobImages images;
  private final JobViewer viewer;
  private final HttpVocabulary vocabulary;
  private @Nullable OpenLesson open;

  Lessons(ModelPool models, JobImages images, JobViewer viewer, HttpVocabulary vocabulary) {
    this.models = models;
    this.images = images;
    this.viewer = viewer;
    this.vocabulary = vocabulary;
  }

  private synchronized <T> T use(Job job, Function<OpenLesson, T> work) {
    job.requireMap();
    if (job.isComparison()) {
      throw HttpProblem.conflict(
          "a map of changes cannot be taught; paint on the map of one of its images");
    }
    return images.inUsersWords(
        job,
        () -> {
          images.requireUnchanged(job);
          OpenLesson lesson = open;
          if (lesson == null || !lesson.isOf(job)) {
            close();
            lesson = new OpenLesson(job, models, images);
            open = lesson;
          }
          lesson.learn(job.marks().withPurpose(Mark.Purpose.STROKE));
          return work.apply(lesson);
        });
  }

  /** Learns a stroke, and only then stores it. */
  public void addStroke(Job job, Mark stroke) {
    use(
        job,
        lesson -> {
          List<Mark> strokes = job.marks().withPurpose(Mark.Purpose.STROKE);
          lesson.learn(
              Stream.concat(
                      strokes.stream().filter(other -> !other.id().equals(stroke.id())),
                      Stream.of(stroke))
                  .toList());
          job.marks().put(List.of(stroke));
          return stroke;
        });
  }

  /** The lesson so far. Judging it on held-out strokes takes a few more fits. */
  public LessonStatus status(Job job, boolean judge) {
    return use(
        job,
        lesson ->
            lesson.status(judge ? message -> images.hidePaths(job, message.in(vocabulary)) : null));
  }

  /** A web tile of the job's mask, as the lesson would draw it. */
  public byte[] tile(Job job, TileAddress tile) {
    byte[] mask = viewer.maskTile(job, tile);
    return use(
        job,
        lesson -> {
          if (tile.level() > lesson.maxLevel()) {
            throw HttpProblem.unprocessable("a lesson is drawn up to level " + lesson.maxLevel());
          }
          return lesson.redraw(mask, tile.level(), tile.windowInLevel());
        });
  }

  /** The same for one pixel. */
  public PixelInfo pixelInfo(Job job, int x, int y) {
    PixelInfo mapped = viewer.pixelInfo(job, x, y);
    byte[] id =
        use(
            job,
            lesson ->
                lesson.redraw(new byte[] {(byte) mapped.classId()}, 0, new Window(x, y, 1, 1)));
    return new PixelInfo(id[0] & 0xff, mapped.longitude(), mapped.latitude());
  }

  /**
   * Keeps the lesson as a model, and returns that model's name. Saving the same lesson under the
   * same name again does nothing.
   */
  public String save(Job job, String name) {
    Path file = models.taught().newFile(name);
    String modelName = String.valueOf(file.getFileName());
    return use(
        job,
        lesson -> {
          String origin = job.id() + " " + lesson.version();
          if (!models.offers(modelName)) {
            OutputFile.write(
                TaughtModels.originOf(file),
                /* overwrite= */ true,
                origin.getBytes(StandardCharsets.UTF_8));
            lesson.save(file);
          } else if (!SystemFiles.text(TaughtModels.originOf(file)).equals(Optional.of(origin))) {
            throw HttpProblem.conflict(
                "there is a model named '" + modelName + "' already; choose another name");
          }
          return modelName;
        });
  }

  /** Closes the open lesson. A later call opens the one that it needs. */
  @Override
  public synchronized void close() {
    Optional.ofNullable(open).ifPresent(OpenLesson::close);
    open = null;
  }
}
