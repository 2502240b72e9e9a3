package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.teach.Judgement;
import dev.nadir.teach.LessonFiles;
import dev.nadir.teach.Teaching;
import dev.nadir.teach.strokes.Stroke;
import dev.nadir.teach.strokes.StrokeFiles;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Teaches a model from strokes, as {@code nadir teach} does.
 *
 * <pre>{@code
 * try (Lesson lesson = segmenter.teach()) {
 *   lesson.paint(ortho, "solar panel", 410, 220, 470, 236);
 *   byte[] mask = lesson.preview(ortho, 0, 0, 1024, 768);
 *   lesson.save(Path.of("mine.onnx"));
 * }
 * }</pre>
 *
 * <p>An image must stay open for as long as it is painted or previewed. One thread uses a lesson at
 * a time, and whoever starts it closes it.
 */
public final class Lesson implements AutoCloseable {
  private final Teaching teaching;
  private final ReadOptions reading;
  private final boolean overwrite;

  /** Images that had to be opened again, for other bands or another range than their usual ones. */
  private final Map<Raster, Raster> reopened = new HashMap<>();

  /** Null when the strokes have changed since the lesson was judged. */
  private @Nullable Judgement judgement;

  Lesson(Model model, SegmentOptions options, @Nullable ClassList classes, boolean overwrite) {
    this.teaching = new Teaching(model, options, classes);
    this.reading = options.readOptionsFor(model);
    this.overwrite = overwrite;
  }

  /**
   * Adds a line through some points, or one point.
   *
   * @param columnsAndRows the column and the row of each point, in the image's pixels
   * @throws BadInputException if the stroke lies off the image or on no-data
   */
  public void paint(Raster image, String className, double... columnsAndRows) {
    if (className.isBlank()
        || columnsAndRows.length == 0
        || columnsAndRows.length % 2 != 0
        || !Arrays.stream(columnsAndRows).allMatch(Double::isFinite)) {
      throw new BadInputException(
          "a stroke needs a class, and a column and a row for each of its points");
    }
    Shape line = new Shape(1, Shape.Kind.LINE, List.of(columnsAndRows), Map.of());
    add(image, List.of(Stroke.of(className.strip(), line, image.bounds())));
  }

  /** Adds the strokes of a GeoJSON, a GeoPackage or a label image. */
  public void addStrokes(Raster image, Path strokes) {
    add(
        image,
        new StrokeFiles(List.of(strokes), LabelTable.of(teaching.classes()), /* classField= */ null)
            .read(strokes, image));
  }

  private void add(Raster image, List<Stroke> strokes) {
    teaching.add(asTheModelReadsIt(image), strokes);
    judgement = null;
  }

  private Raster asTheModelReadsIt(Raster image) {
    return reading.equals(ReadOptions.COLORS)
        ? image
        : reopened.computeIfAbsent(image, key -> Raster.open(image.path(), reading));
  }

  /** Takes back the last stroke. */
  public void undo() {
    teaching.undo();
    judgement = null;
  }

  /** The classes so far, in order of id. */
  public List<String> classNames() {
    return teaching.classes().names();
  }

  /**
   * The mask of a window of an image as the strokes so far would have it: a class id for each
   * pixel, row by row, or 255 for no data. The first look at a window runs the model, and later
   * ones do not.
   */
  public byte[] preview(Raster image, int x, int y, int width, int height) {
    return teaching.preview(asTheModelReadsIt(image), new Window(x, y, width, height));
  }

  /**
   * For each class with two strokes or more, the share of its held-out pixels that got that class.
   */
  public Map<String, Double> accuracyByClass() {
    Map<String, Double> accuracies = new LinkedHashMap<>();
    judged()
        .classes()
        .forEach(
            result ->
                result
                    .accuracy()
                    .ifPresent(share -> accuracies.put(result.landClass().name(), share)));
    return accuracies;
  }

  /** Warnings, such as of classes that the model cannot tell apart. */
  public List<Note> notes() {
    return judged().notes();
  }

  private Judgement judged() {
    if (judgement == null) {
      judgement = teaching.judge();
    }
    return judgement;
  }

  /** Writes the taught model, with its INT8 form and the places to paint next beside it. */
  public void save(Path model) {
    teaching.save(new LessonFiles(model, overwrite));
  }

  @Override
  public void close() {
    teaching.close();
    reopened.values().forEach(Raster::close);
  }
}
