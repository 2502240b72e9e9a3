package dev.nadir.raster.gdal;

import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.Markup;
import dev.nadir.files.XmlElement;
import dev.nadir.files.XmlReader;
import dev.nadir.geo.Affine;
import dev.nadir.geo.ControlPoint;
import dev.nadir.geo.Crs;
import dev.nadir.geo.Georeference;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads and writes {@code .aux.xml} files, in which GDAL keeps what an image's own format cannot
 * hold. In their element names, SRS is a coordinate system, GCP a ground control point, and PAM
 * "persistent auxiliary metadata".
 */
final class AuxXml {
  static final String ENDING = ".aux.xml";

  private static final int MAX_FILE_BYTES = 64 << 20;

  private AuxXml() {}

  /** The text of each band's no-data value, for the bands that have one. */
  static List<String> readNoData(Path file) {
    String xml = InputFile.text(file, MAX_FILE_BYTES);
    if (!XmlReader.mayContain(xml, "NoDataValue")) {
      return List.of();
    }
    return XmlReader.findAll(xml, "NoDataValue").stream().map(XmlElement::text).toList();
  }

  /** The description of each band that has one, by the band's number counted from 0. */
  static Map<Integer, String> readBandNames(Path file) {
    String xml = InputFile.text(file, MAX_FILE_BYTES);
    Map<Integer, String> names = new HashMap<>();
    if (XmlReader.mayContain(xml, "Description")) {
      String band = "";
      for (XmlElement element : XmlReader.findAll(xml, "PAMRasterBand", "Description")) {
        if (element.name().equals("PAMRasterBand")) {
          band = element.attribute("band", "");
        } else if (band.matches("\\d{1,3}")) {
          names.putIfAbsent(Integer.parseInt(band) - 1, element.text());
        }
      }
    }
    return names;
  }

  /** The names of a mask's values: from its attribute table, or else from its categories. */
  static Map<Integer, String> readClassNames(Path file) {
    List<XmlElement> elements =
        XmlReader.findAll(
            InputFile.text(file, MAX_FILE_BYTES), "Category", "Name", "Usage", "Row", "F");
    Map<Integer, String> names = AttributeTable.namesIn(elements);
    if (names.isEmpty()) {
      elements.stream()
          .filter(element -> element.name().equals("Category"))
          .forEach(category -> names.put(names.size(), category.text()));
    }
    names.values().removeIf(String::isBlank);
    return names;
  }

  /** Returns {@code known} with those parts replaced that the file gives. */
  static Georeference readGeoreference(Path file, Georeference known) {
    String xml = InputFile.text(file, MAX_FILE_BYTES);
    // Most such files hold only statistics, and need no parser.
    if (!XmlReader.mayContain(xml, "SRS", "GeoTransform", "GCP")) {
      return known;
    }
    List<XmlElement> elements =
        XmlReader.findAll(xml, "SRS", "GeoTransform", "GCPList", "GCP", "PAMRasterBand", "Metadata")
            .stream()
            .takeWhile(element -> !endsGeoreference(element))
            .toList();
    Optional<String> crs = firstValue(elements, "SRS", XmlElement::text);
    Optional<String> transform = firstValue(elements, "GeoTransform", XmlElement::text);
    List<ControlPoint> points =
        elements.stream()
            .filter(element -> element.name().equals("GCP") && !element.attributes().isEmpty())
            .map(element -> controlPoint(file, element))
            .toList();
    Georeference result = known;
    if (transform.isPresent()) {
      double[] values = SidecarValues.sixNumbers(file, transform.get(), "[\\s,]+");
      Affine geotransform =
          new Affine(values[0], values[1], values[2], values[3], values[4], values[5]);
      result = known.withGeotransform(SidecarValues.requireUsable(file, geotransform));
    } else if (!points.isEmpty() && known.geotransform().isEmpty()) {
      result = known.withControlPoints(points);
      crs = firstValue(elements, "GCPList", list -> list.attribute("Projection", ""));
    }
    return crs.isEmpty() ? result : result.withCrs(SidecarValues.crs(file, crs.get()));
  }

  /**
   * GDAL writes the georeference before the bands, and before other programs' embedded XML, which
   * may use the same element names for other things.
   */
  private static boolean endsGeoreference(XmlElement element) {
    return element.name().equals("PAMRasterBand")
        || (element.name().equals("Metadata")
            && element.attribute("domain", "").startsWith("xml:"));
  }

  /** The first value that is not empty, among the elements called {@code name}. */
  private static Optional<String> firstValue(
      List<XmlElement> elements, String name, Function<XmlElement, String> valueOf) {
    return elements.stream()
        .filter(element -> element.name().equals(name))
        .map(valueOf)
        .filter(value -> !value.isEmpty())
        .findFirst();
  }

  private static ControlPoint controlPoint(Path file, XmlElement element) {
    double[] values =
        Stream.of("Pixel", "Line", "X", "Y", "Z")
            .map(name -> element.attribute(name, "0").strip())
            .mapToDouble(word -> SidecarValues.number(file, word))
            .toArray();
    return new ControlPoint(values[0], values[1], values[2], values[3], values[4]);
  }

  /** The content of the file for a mask: its georeference and its classes' names. */
  static String toText(Georeference georeference, List<LandClass> classes) {
    String crs = Markup.escapeForGdal(georeference.crs().flatMap(Crs::text).orElse(""));
    StringBuilder xml = new StringBuilder("<PAMDataset>\n");
    Affine geotransform = georeference.geotransform().orElse(null);
    if (geotransform != null) {
      String transform =
          SidecarValues.join(
              ", ",
              geotransform.originX(),
              geotransform.xPerColumn(),
              geotransform.xPerRow(),
              geotransform.originY(),
              geotransform.yPerColumn(),
              geotransform.yPerRow());
      xml.append("<SRS>" + crs + "</SRS>\n<GeoTransform>" + transform + "</GeoTransform>\n");
    } else {
      xml.append("<GCPList Projection=\"" + crs + "\">\n");
      for (ControlPoint point : georeference.controlPoints()) {
        xml.append("<GCP Pixel=\"" + point.column() + "\" Line=\"" + point.row() + "\"");
        xml.append(" X=\"" + point.x() + "\" Y=\"" + point.y() + "\" Z=\"" + point.z() + "\"/>\n");
      }
      xml.append("</GCPList>\n");
    }
    return xml.append(band(classes)).append("</PAMDataset>\n").toString();
  }

  /** The content of the file for a mask that holds its own georeference. */
  static String toText(List<LandClass> classes) {
    return "<PAMDataset>\n" + band(classes) + "</PAMDataset>\n";
  }

  private static String band(List<LandClass> classes) {
    StringBuilder xml = new StringBuilder("<PAMRasterBand band=\"1\">\n<CategoryNames>\n");
    // A category's place in the list is its value.
    int next = 0;
    for (LandClass landClass : classes) {
      xml.append("<Category></Category>\n".repeat(landClass.id() - next));
      next = landClass.id() + 1;
      xml.append("<Category>" + Markup.escapeForGdal(landClass.name()) + "</Category>\n");
    }
    return xml + "</CategoryNames>\n" + AttributeTable.toXml(classes) + "</PAMRasterBand>\n";
  }
}
