package dev.nadir.teach.strokes;

import dev.nadir.BadInputException;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.labels.LabelReader;
import dev.nadir.labels.Labels;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ClassRuns;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/**
 * Reads strokes from a label image. Each connected patch of one class is a stroke. One thread uses
 * it, for one image.
 */
final class PaintedStrokes {
  private static final byte UNPAINTED = (byte) LandClass.NO_DATA;

  private final LabelTable table;
  private final int maxStrokesPerClass;
  private final Random random = new Random(1);
  private final Map<Integer, List<Stroke>> strokesById = new TreeMap<>();
  private final int[] countById = new int[LandClass.NO_DATA];

  /** The pixels of the patch that is being filled, by their index in its strip of the image. */
  private int[] patch = new int[1 << 10];

  /** Of more than {@code maxStrokesPerClass}, a random choice is kept. */
  PaintedStrokes(LabelTable table, int maxStrokesPerClass) {
    this.table = table;
    this.maxStrokesPerClass = maxStrokesPerClass;
  }

  List<Stroke> read(Path file, LabelReader reader, Raster image) {
    try (Labels labels = reader.open(file, image)) {
      for (Window strip : LabelReader.strips(image)) {
        byte[] ids = labels.read(strip);
        for (int pixel = 0;
            pixel < ids.length;
            pixel = ClassRuns.endOfRun(ids, pixel, ids.length)) {
          if (ids[pixel] != UNPAINTED) {
            takePatch(ids, pixel, strip);
          }
        }
      }
    }
    requireKnownValues(reader);
    return strokesById.values().stream().flatMap(List::stream).toList();
  }

  /** An unknown colour is taken for unpainted ground, but an unknown id is a mistake. */
  private void requireKnownValues(LabelReader reader) {
    for (LabelReader.UnknownValue unknown : reader.unknownValues()) {
      if (unknown.value().startsWith("id")) {
        throw new BadInputException(
            unknown.file(),
            Message.of(
                "has the "
                    + unknown.value()
                    + ", and the classes are "
                    + table.labelIds().get(0)
                    + " to "
                    + table.labelIds().get(table.rows().size() - 1),
                ", with 255 for unpainted pixels; list your own classes with ",
                Setting.CLASSES.to("FILE")));
      }
    }
  }

  /** Fills outwards from one pixel, and marks all that it reaches as unpainted. */
  private void takePatch(byte[] ids, int first, Window strip) {
    byte id = ids[first];
    int size = 0;
    patch[size++] = first;
    ids[first] = UNPAINTED;
    for (int done = 0; done < size; done++) {
      int x = patch[done] % strip.width();
      int y = patch[done] / strip.width();
      for (int row = Math.max(0, y - 1); row <= Math.min(strip.height() - 1, y + 1); row++) {
        for (int column = Math.max(0, x - 1);
            column <= Math.min(strip.width() - 1, x + 1);
            column++) {
          int neighbour = row * strip.width() + column;
          if (ids[neighbour] == id) {
            patch = size < patch.length ? patch : Arrays.copyOf(patch, 2 * size);
            patch[size++] = neighbour;
            ids[neighbour] = UNPAINTED;
          }
        }
      }
    }
    addStroke(id & 0xff, size, strip);
  }

  /** A label that allows several classes teaches none of them. */
  private void addStroke(int id, int size, Window strip) {
    List<String> names = table.namesAllowedBy(table.rows().classes().get(id));
    List<Stroke> kept = strokesById.computeIfAbsent(id, key -> new ArrayList<>());
    int place =
        countById[id] < maxStrokesPerClass ? countById[id] : random.nextInt(countById[id] + 1);
    countById[id]++;
    if (names.size() == 1 && place < maxStrokesPerClass) {
      List<Stroke.Spot> spots = new ArrayList<>();
      for (int i = 0; i < Math.min(size, Stroke.MAX_SPOTS); i++) {
        int pixel = patch[size <= Stroke.MAX_SPOTS ? i : random.nextInt(size)];
        int row = strip.y() + pixel / strip.width();
        spots.add(new Stroke.Spot(pixel % strip.width() + 0.5, row + 0.5));
      }
      if (place < kept.size()) {
        kept.remove(place);
      }
      kept.add(new Stroke(names.get(0), spots));
    }
  }
}
