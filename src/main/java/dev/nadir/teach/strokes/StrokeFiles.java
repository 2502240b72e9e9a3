package dev.nadir.teach.strokes;

import dev.nadir.BadInputException;
import dev.nadir.classes.LabelTable;
import dev.nadir.files.InputFile;
import dev.nadir.labels.LabelReader;
import dev.nadir.labels.ShapeFiles;
import dev.nadir.message.Note;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the strokes of one or more images, each from a drawing or a label image. One thread uses
 * it.
 */
public final class StrokeFiles {
  /** Of a class's patches in label images, this many are used, shared out among the files. */
  private static final int MAX_PATCHES = 200;

  private static final int MIN_PATCHES_PER_FILE = 2;

  private final LabelTable table;
  private final @Nullable String classField;
  private final LabelReader labelReader;
  private final int patchesPerFile;
  private final ShapeFiles shapeFiles = new ShapeFiles();

  /**
   * @param table what the ids or colours of a label image stand for
   * @param classField the field of a drawing that holds the class; null to look for the usual names
   */
  public StrokeFiles(List<Path> files, LabelTable table, @Nullable String classField) {
    for (Path file : files) {
      if (InputFile.extension(file).matches("dbf|shx|gml|qgz")) {
        throw new BadInputException(
            file,
            "Nadir reads strokes from GeoPackage, GeoJSON, a .shp, KML or a label image; export the"
                + " layer as one of those");
      }
    }
    this.table = table;
    this.classField = classField;
    labelReader = LabelReader.forStrokes(files, table);
    patchesPerFile = Math.max(MIN_PATCHES_PER_FILE, MAX_PATCHES / files.size());
  }

  /** The strokes of one of the files, on its image. */
  public List<Stroke> read(Path file, Raster image) {
    return ShapeFiles.holdsShapes(file)
        ? new DrawnStrokes(file, table, classField).read(shapeFiles.read(file, image), image)
        : new PaintedStrokes(table, patchesPerFile).read(file, labelReader, image);
  }

  /** What the user should know of how the label images were read. */
  public List<Note> notes() {
    return labelReader.notes();
  }
}
