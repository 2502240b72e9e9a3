package dev.nadir.raster.gdal;

import dev.nadir.classes.LandClass;
import dev.nadir.files.Markup;
import dev.nadir.files.XmlElement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** A mask's raster attribute table, as GDAL's XML. A GIS makes its legend from it. */
public final class AttributeTable {
  private static final int INTEGER = 0;
  private static final int TEXT = 2;

  /** {@code type} and {@code usage} are GDAL's codes. */
  private record Column(String name, int type, int usage, Function<LandClass, Object> value) {}

  private static final List<Column> COLUMNS =
      List.of(
          new Column("Value", INTEGER, 5, LandClass::id),
          new Column("Class", TEXT, 2, landClass -> Markup.escapeForGdal(landClass.name())),
          new Column("Red", INTEGER, 6, landClass -> landClass.color() >> 16 & 0xff),
          new Column("Green", INTEGER, 7, landClass -> landClass.color() >> 8 & 0xff),
          new Column("Blue", INTEGER, 8, landClass -> landClass.color() & 0xff));

  private AttributeTable() {}

  /** The name of each value, from a table's elements in their order; empty if it has no names. */
  static Map<Integer, String> namesIn(List<XmlElement> elements) {
    List<String> headings = new ArrayList<>();
    List<List<String>> rows = new ArrayList<>();
    int nameColumn = -1;
    for (XmlElement element : elements) {
      switch (element.name()) {
        case "Name" -> headings.add(element.text().toLowerCase(Locale.ROOT));
        case "Usage" -> nameColumn = element.text().equals("2") ? headings.size() - 1 : nameColumn;
        case "Row" -> rows.add(new ArrayList<>());
        case "F" ->
            rows.stream()
                .skip(Math.max(0, rows.size() - 1))
                .forEach(row -> row.add(element.text()));
        default -> {}
      }
    }
    int valueColumn = headings.indexOf("value");
    Map<Integer, String> names = new HashMap<>();
    for (int index = 0; index < rows.size() && nameColumn >= 0; index++) {
      List<String> row = rows.get(index);
      if (row.size() == headings.size()
          && (valueColumn < 0 || row.get(valueColumn).matches("-?\\d{1,9}"))) {
        names.put(
            valueColumn < 0 ? index : Integer.parseInt(row.get(valueColumn)), row.get(nameColumn));
      }
    }
    return names;
  }

  /** A row for each class, with its id, name and colour. */
  public static String toXml(List<LandClass> classes) {
    StringBuilder xml = new StringBuilder("<GDALRasterAttributeTable tableType=\"thematic\">\n");
    for (Column column : COLUMNS) {
      xml.append(
          "<FieldDefn index=\"" + COLUMNS.indexOf(column) + "\"><Name>" + column.name + "</Name>");
      xml.append(
          "<Type>" + column.type + "</Type><Usage>" + column.usage + "</Usage></FieldDefn>\n");
    }
    for (int row = 0; row < classes.size(); row++) {
      xml.append("<Row index=\"" + row + "\">");
      for (Column column : COLUMNS) {
        xml.append("<F>").append(column.value.apply(classes.get(row))).append("</F>");
      }
      xml.append("</Row>\n");
    }
    return xml.append("</GDALRasterAttributeTable>\n").toString();
  }
}
