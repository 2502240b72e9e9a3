package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Opens a set of label files, each onto the pixels of its image. A file holds shapes, or is an
 * image of class ids or class colours. A value that belongs to no class means "unlabelled". One
 * thread uses it.
 */
public final class LabelReader {
  /**
   * The ISPRS benchmark's label colours. Two of its files have them a little off, so with these,
   * each channel is rounded to 0 or 255.
   */
  public static final List<Integer> ISPRS_COLORS =
      List.of(0xffffff, 0x0000ff, 0x00ffff, 0x00ff00, 0xffff00, 0xff0000);

  private static final int STRIP_PIXELS = 1 << 22;

  /** A value that belongs to no class, with the first file that has it. */
  public record UnknownValue(String value, Path file, long pixels) {}

  private final List<Path> files;
  private final LabelTable table;
  private final OptionalInt background;
  private final LabelCoding coding;
  private final ShapeFiles shapeFiles = new ShapeFiles();
  private final LabelNotes notes = new LabelNotes();

  private LabelReader(
      List<Path> files, LabelTable table, OptionalInt background, LabelCoding.Use use) {
    this.files = files;
    this.table = table;
    this.background = background;
    coding =
        new LabelCoding(
            files.stream().distinct().filter(file -> !ShapeFiles.holdsShapes(file)).toList(),
            table,
            use);
  }

  /** For a dataset's labels, whose meanings are in {@code table}. */
  public static LabelReader forLabels(Dataset dataset, LabelTable table) {
    String name = dataset.background();
    OptionalInt background = name == null ? OptionalInt.empty() : table.rows().idOf(name);
    if (name != null && background.isEmpty()) {
      throw new BadInputException(
          dataset.folder(),
          Message.of(
              Setting.BACKGROUND.to(name),
              " is not one of its classes: " + String.join(", ", table.rows().names())));
    }
    return new LabelReader(dataset.labels(), table, background, LabelCoding.Use.LABELS);
  }

  /** For masks that a model made. They may count the table's rows from 0, or hold its ids. */
  public static LabelReader forPredictions(List<Path> files, LabelTable table) {
    return new LabelReader(files, table, OptionalInt.empty(), LabelCoding.Use.PREDICTIONS);
  }

  /** For painted strokes, in which 255 is unpainted even if there are only two classes. */
  public static LabelReader forStrokes(List<Path> files, LabelTable table) {
    return new LabelReader(files, table, OptionalInt.empty(), LabelCoding.Use.STROKES);
  }

  /** A raster's rows, in windows that fit in memory. */
  public static List<Window> strips(Raster raster) {
    int rows = Math.max(1, STRIP_PIXELS / raster.width());
    return IntStream.iterate(0, y -> y < raster.height(), y -> y + rows)
        .mapToObj(y -> new Window(0, y, raster.width(), rows).intersect(raster.bounds()))
        .toList();
  }

  /** Opens one of the files. Its labels are the numbers of the table's rows. */
  public Labels open(Path file, Raster image) {
    if (!ShapeFiles.holdsShapes(file)) {
      return withBackground(openImage(file, image), background, image);
    }
    // In a labelling tool, people leave the background undrawn.
    boolean impliesBackground = background.isEmpty() && shapeFiles.isFromTool(file);
    return withBackground(
        openShapes(file, image), impliesBackground ? table.background() : background, image);
  }

  private Labels openShapes(Path file, Raster image) {
    List<Shape> shapes = shapeFiles.read(file, image);
    List<Shape> polygons =
        shapes.stream().filter(shape -> shape.kind() == Shape.Kind.POLYGON).toList();
    if (polygons.isEmpty() && !shapes.isEmpty()) {
      String type = shapes.get(0).kind() == Shape.Kind.POINT ? "Point" : "LineString";
      throw new BadInputException(
          file,
          "feature "
              + shapes.get(0).feature()
              + " is a "
              + type
              + "; labels must be polygons. 'nadir teach' learns from points and lines");
    }
    if (polygons.size() < shapes.size()) {
      notes.add(file, "its points and lines cover no ground, and are left out");
    }
    boolean servesOneImage = files.indexOf(file) == files.lastIndexOf(file);
    if (servesOneImage
        && !polygons.isEmpty()
        && polygons.stream().noneMatch(polygon -> polygon.mayOverlap(image.bounds()))) {
      throw new BadInputException(
          file, "none of its polygons lies on " + image.path() + "; check its coordinate system");
    }
    return new PolygonLabels(file, polygons, table);
  }

  private Labels openImage(Path file, Raster image) {
    Raster raster = Raster.open(file, ReadOptions.VALUES);
    try {
      Labels labels = new ImageLabels(raster, coding, notes);
      Optional<LabelGrid.Mapping> mapping = LabelGrid.between(image, raster);
      if (mapping.isPresent()) {
        notes.add(file, "is on another grid than its image, and was resampled to the image's");
        return new RegriddedLabels(labels, raster.bounds(), mapping.get());
      }
      warnIfMayBeTurned(raster, image);
      return labels;
    } catch (RuntimeException e) {
      raster.close();
      throw e;
    }
  }

  /** Where turning a photo keeps its width and height, nothing tells which way its labels are. */
  private void warnIfMayBeTurned(Raster labels, Raster image) {
    int orientation = LabelGrid.orientationOf(image);
    boolean sizeTells = orientation >= 5 && image.width() != image.height();
    if (orientation > 1 && !sizeTells && LabelGrid.orientationOf(labels) != orientation) {
      notes.add(
          labels.path(),
          "its photo is turned by its EXIF orientation, and the label is not. If it was drawn on"
              + " the photo as stored, the two do not line up; then remove the tag with 'exiftool"
              + " -Orientation= PHOTO'");
    }
  }

  private static Labels withBackground(Labels labels, OptionalInt row, Raster image) {
    return row.isEmpty() ? labels : new LabelsOverBackground(labels, (byte) row.getAsInt(), image);
  }

  /** The values read so far that belong to no class, the most frequent first. */
  public List<UnknownValue> unknownValues() {
    return notes.unknownValues();
  }

  /** What the user should know of the labels that were read so far. */
  public List<Note> notes() {
    return notes.toNotes(table);
  }

  /** Every unlabelled pixel at which the image has data is of one class. */
  private record LabelsOverBackground(Labels labels, byte background, Raster image)
      implements Labels {
    @Override
    public byte[] read(Window window) {
      byte[] ids = labels.read(window);
      byte[] noData = new byte[ids.length];
      image.readNoData(window, noData);
      for (int pixel = 0; pixel < ids.length; pixel++) {
        if (ids[pixel] == (byte) LandClass.NO_DATA && noData[pixel] == 0) {
          ids[pixel] = background;
        }
      }
      return ids;
    }

    @Override
    public void close() {
      labels.close();
    }
  }
}
