package dev.nadir.vector;

import dev.nadir.classes.LandClass;
import dev.nadir.files.Markup;
import dev.nadir.files.OutputFile;
import dev.nadir.raster.Raster;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;

/** Writes KML 2.2, with a style for each class and a placemark for each polygon. */
final class KmlFile implements FeatureFile {
  private static final int FLUSH_CHARS = 1 << 16;

  /** The opacity of a polygon's inside, from 00 to ff. */
  private static final String FILL_OPACITY = "99";

  private static final String START =
      """
      <?xml version="1.0" encoding="UTF-8"?>
      <kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>land_cover</name>
      """;
  private static final String SCHEMA =
      """
      <Schema name="land_cover" id="land_cover"><SimpleField name="class_id" type="int"/>
      <SimpleField name="class_name" type="string"/><SimpleField name="area_m2" type="double"/>%s</Schema>
      """;

  private final LonLatOutlines outlines;
  private final List<LandClass> classes;
  private final boolean hasConfidence;
  private final StringBuilder text = new StringBuilder(START);

  KmlFile(Raster image, List<LandClass> classes, boolean hasConfidence) {
    this.hasConfidence = hasConfidence;
    outlines = new LonLatOutlines(image, "KML");
    this.classes = classes;
  }

  @Override
  public int maxEdgePx() {
    return outlines.maxEdgePx();
  }

  @Override
  public void write(OutputFile file, Iterator<Feature> features) {
    classes.forEach(this::addStyle);
    text.append(
        SCHEMA.replace(
            "%s", hasConfidence ? "<SimpleField name=\"confidence\" type=\"double\"/>" : ""));
    while (features.hasNext()) {
      addPlacemark(features.next());
      if (text.length() > FLUSH_CHARS) {
        flush(file);
      }
    }
    text.append("</Document></kml>\n");
    flush(file);
  }

  /** KML writes a colour as opacity, blue, green, red. */
  private void addStyle(LandClass landClass) {
    String blueGreenRed =
        HexFormat.of().toHexDigits(Integer.reverseBytes(landClass.color())).substring(0, 6);
    text.append(
        "<Style id=\"class"
            + landClass.id()
            + "\"><LineStyle><color>ff"
            + blueGreenRed
            + "</color></LineStyle>");
    text.append(
        "<PolyStyle><color>" + FILL_OPACITY + blueGreenRed + "</color></PolyStyle></Style>\n");
  }

  private void addPlacemark(Feature feature) {
    String name = Markup.escape(feature.landClass().name());
    text.append(
        "<Placemark><name>"
            + name
            + "</name><styleUrl>#class"
            + feature.landClass().id()
            + "</styleUrl>");
    text.append("<ExtendedData><SchemaData schemaUrl=\"#land_cover\">");
    addField("class_id", feature.landClass().id());
    addField("class_name", name);
    addField("area_m2", Objects.toString(feature.areaM2(), ""));
    if (feature.confidence() != null) {
      addField("confidence", feature.confidence());
    }
    text.append("</SchemaData></ExtendedData>");
    List<Polygon> parts = outlines.partsOf(feature);
    text.append(parts.size() == 1 ? "" : "<MultiGeometry>");
    parts.forEach(this::addPolygon);
    text.append(parts.size() == 1 ? "" : "</MultiGeometry>").append("</Placemark>\n");
  }

  private void addField(String name, Object value) {
    text.append("<SimpleData name=\"" + name + "\">" + value + "</SimpleData>");
  }

  private void addPolygon(Polygon polygon) {
    text.append("<Polygon>");
    String boundary = "outerBoundaryIs";
    for (LinearRing ring : Feature.ringsOf(polygon)) {
      text.append("<" + boundary + "><LinearRing><coordinates>");
      for (Coordinate corner : ring.getCoordinates()) {
        text.append(withoutExponent(corner.x))
            .append(',')
            .append(withoutExponent(corner.y))
            .append(' ');
      }
      text.append("</coordinates></LinearRing></" + boundary + ">");
      boundary = "innerBoundaryIs";
    }
    text.append("</Polygon>");
  }

  private static String withoutExponent(double degrees) {
    return BigDecimal.valueOf(LonLatOutlines.rounded(degrees)).toPlainString();
  }

  private void flush(OutputFile file) {
    file.append(StandardCharsets.UTF_8.encode(text.toString()));
    text.setLength(0);
  }
}
