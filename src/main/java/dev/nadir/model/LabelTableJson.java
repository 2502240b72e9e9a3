package dev.nadir.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Converts a {@link LabelTable} to and from the JSON array that a model's metadata holds it in. */
final class LabelTableJson {
  /** One item of the array. Its index is its id, and its colours are 0xRRGGBB. */
  record Row(
      String name,
      int color,
      @Nullable Integer labelColor,
      List<String> allows,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Integer labelId) {}

  private LabelTableJson() {}

  static List<Row> rowsOf(LabelTable table) {
    List<Integer> labelColors = table.rows().labelColors();
    List<Row> rows = new ArrayList<>();
    for (LandClass row : table.rows().classes()) {
      Integer labelColor = labelColors.isEmpty() ? null : labelColors.get(row.id());
      rows.add(
          new Row(
              row.name(),
              row.color(),
              labelColor,
              table.allowedClasses().getOrDefault(row.id(), List.of()),
              table.hasOwnIds() ? table.labelIds().get(row.id()) : null));
    }
    return rows;
  }

  /** The table in an array of {@link Row}s, or nothing if the array is malformed. */
  static Optional<LabelTable> parse(JsonNode array) {
    List<LandClass> rows = new ArrayList<>();
    List<Integer> labelColors = new ArrayList<>();
    List<Integer> labelIds = new ArrayList<>();
    Map<Integer, List<String>> allowed = new TreeMap<>();
    for (JsonNode row : array) {
      if (!row.path("name").isTextual()
          || !row.path("color").isInt()
          || !row.path("allows").isArray()) {
        return Optional.empty();
      }
      int id = rows.size();
      labelIds.add(row.path("labelId").asInt(id));
      rows.add(new LandClass(id, row.path("name").textValue(), row.path("color").intValue()));
      if (row.path("labelColor").isInt()) {
        labelColors.add(row.path("labelColor").intValue());
      }
      for (JsonNode name : row.path("allows")) {
        allowed.computeIfAbsent(id, key -> new ArrayList<>()).add(name.asText());
      }
    }
    boolean lacksSomeLabelColors = !labelColors.isEmpty() && labelColors.size() != rows.size();
    if (lacksSomeLabelColors || rows.isEmpty() || rows.size() > LandClass.NO_DATA) {
      return Optional.empty();
    }
    return Optional.of(new LabelTable(new ClassList(rows, labelColors), allowed, labelIds));
  }
}
