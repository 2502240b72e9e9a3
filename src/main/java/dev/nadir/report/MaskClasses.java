package dev.nadir.report;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.json.Json;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.raster.gdal.GeoSidecars;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the values of anyone's mask mean: each one's class id, name and colour. A value from 0 to
 * 254 keeps its number as its id. Immutable.
 */
final class MaskClasses {
  private final Map<Integer, Integer> idsByValue = new HashMap<>();
  private final SortedMap<Integer, LandClass> classesById = new TreeMap<>();
  private final List<Note> notes = new ArrayList<>();

  /**
   * Reads the whole mask once.
   *
   * @param texts the texts that are embedded in its file
   * @param table the user's list of classes; null for what the file says
   */
  MaskClasses(StoredValues stored, Map<String, String> texts, @Nullable LabelTable table) {
    Path file = stored.raster().path();
    SortedSet<Integer> values = stored.distinct();
    boolean hasColors = values.stream().anyMatch(stored::isColor);
    Map<Integer, String> names = hasColors ? new HashMap<>() : namesIn(file, texts);
    Map<Integer, Integer> colors = new HashMap<>();
    values.stream()
        .filter(value -> hasColors)
        .forEach(value -> colors.put(value, value < 0 ? -value : value * 0x010101));
    if (table != null) {
      names.clear();
      for (LandClass row : table.rows().classes()) {
        int value =
            hasColors
                ? valueOfColor(
                    table.rows().labelColors().isEmpty()
                        ? row.color()
                        : table.rows().labelColors().get(row.id()))
                : table.labelIds().get(row.id());
        names.put(value, row.name());
        colors.put(value, row.color());
      }
    }
    boolean isBinary = Set.of(0, LandClass.NO_DATA).containsAll(values) && !names.containsKey(1);
    if (!hasColors
        && !isBinary
        && !names.containsKey(LandClass.NO_DATA)
        && values.remove(LandClass.NO_DATA)) {
      notes.add(Note.about(file, Note.Kind.REPORT, "its value 255 was taken for no data."));
    }
    long unnamed = values.stream().filter(value -> !names.containsKey(value)).count();
    if (unnamed > 0) {
      notes.add(
          Note.about(
              file,
              Note.Kind.REPORT,
              unnamed + " of its values have no name; give a list of classes with ",
              Setting.CLASSES,
              "."));
    }
    if (values.size() + names.size() < LandClass.NO_DATA) {
      values.addAll(names.keySet());
    }
    List<Integer> palette = stored.raster().palette();
    Iterator<Integer> freeIds =
        IntStream.range(0, LandClass.NO_DATA)
            .filter(id -> hasColors || !values.contains(id))
            .iterator();
    for (int value : values) {
      int id = !hasColors && value >= 0 && value < LandClass.NO_DATA ? value : freeIds.next();
      int ownColor =
          value >= 0 && value < palette.size() && palette.get(value) != 0
              ? palette.get(value)
              : ClassList.defaultColor(classesById.size());
      int color = colors.getOrDefault(value, ownColor);
      idsByValue.put(value, id);
      classesById.put(
          id,
          new LandClass(
              id,
              names.getOrDefault(
                  value, hasColors ? ClassList.hexColor(color) : ClassList.defaultName(value)),
              color));
    }
  }

  private static int valueOfColor(int color) {
    return color == (color & 0xff) * 0x010101 ? color & 0xff : -color;
  }

  /** A GIS keeps edits in the sidecar, so that outranks the file's own names. */
  private static Map<Integer, String> namesIn(Path file, Map<String, String> texts) {
    Map<Integer, String> names = new HashMap<>();
    texts.forEach(
        (key, name) -> {
          if (key.matches("CLASS_\\d{1,3}")) {
            names.put(Integer.valueOf(key.substring("CLASS_".length())), name);
          }
        });
    Json.tree(texts.getOrDefault("class_names", "")).stream()
        .flatMap(json -> json.properties().stream())
        .filter(entry -> entry.getKey().matches("\\d{1,3}"))
        .forEach(entry -> names.put(Integer.valueOf(entry.getKey()), entry.getValue().asText()));
    names.putAll(GeoSidecars.readClassNames(file));
    return names;
  }

  /** In order of id. The ids may have gaps. */
  List<LandClass> classes() {
    return List.copyOf(classesById.values());
  }

  /** One more than the highest id. */
  int idLimit() {
    return classesById.isEmpty() ? 0 : classesById.lastKey() + 1;
  }

  List<Note> notes() {
    return notes;
  }

  /** The class id of each value. */
  byte[] idsOf(int[] values) {
    byte[] ids = new byte[values.length];
    for (int i = 0; i < values.length; i++) {
      ids[i] =
          i > 0 && values[i] == values[i - 1]
              ? ids[i - 1]
              : idsByValue.getOrDefault(values[i], LandClass.NO_DATA).byteValue();
    }
    return ids;
  }
}
