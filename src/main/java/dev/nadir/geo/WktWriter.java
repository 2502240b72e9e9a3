package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.stream.Collectors;

/** Writes a coordinate system as well-known text (WKT), version 1, in GDAL's dialect. */
final class WktWriter {
  /** WKT 1 has no web Mercator, so GDAL reads this note in its place. */
  private static final String WEB_MERCATOR_NOTE =
      ",EXTENSION[\"PROJ4\",\"+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0"
          + " +k=1 +units=m +nadgrids=@null +wktext +no_defs\"]";

  private static final int HELMERT_TERMS = 7;

  private WktWriter() {}

  /** {@code epsg} is the system's code, or 0. */
  static String toText(CrsDefinition system, int epsg) {
    ProjectionMethod method = system.method();
    String name = epsg == 0 ? "unknown" : Epsg.name(epsg).orElse("unknown");
    if (method == null) {
      return geographic(name, system.datum(), system.unit()) + authority(epsg) + "]";
    }
    StringBuilder text = new StringBuilder("PROJCS[\"" + name + "\",");
    text.append(geographic(name.replaceFirst(" / .*", ""), system.datum(), 1));
    text.append("],PROJECTION[\"").append(method.wktNames().get(0)).append("\"]");
    for (String parameter : method.parameters()) {
      double value =
          system.value(parameter) / (ProjectionMethod.isLength(parameter) ? system.unit() : 1);
      if (method != ProjectionMethod.LAMBERT_2SP || !parameter.equals("k") || value != 1) {
        String wktName = requireNonNull(ProjectionMethod.WKT_NAMES.get(parameter)).get(0);
        text.append(",PARAMETER[\"" + wktName + "\"," + join(value) + "]");
      }
    }
    text.append(
        ",UNIT[\""
            + (system.unit() == 1 ? "metre" : "unknown")
            + "\","
            + join(system.unit())
            + "]");
    text.append(method == ProjectionMethod.WEB_MERCATOR ? WEB_MERCATOR_NOTE : "");
    text.append(
        method == ProjectionMethod.KROVAK_SOUTH_WEST
            ? ",AXIS[\"Southing\",SOUTH],AXIS[\"Westing\",WEST]"
            : "");
    return text + authority(epsg) + "]";
  }

  /** The bracket is left open. */
  private static String geographic(String name, Datum datum, double unitDeg) {
    String shift =
        datum.toWgs84().length == 0
            ? ""
            : ",TOWGS84[" + join(Arrays.copyOf(datum.toWgs84(), HELMERT_TERMS)) + "]";
    return "GEOGCS[\"%s\",DATUM[\"%s\",SPHEROID[\"%s\",%s]%s%s],PRIMEM[\"%s\",%s],UNIT[%s]"
        .formatted(
            name,
            datum.name().replaceAll("\\W+", "_").replaceFirst("_(ensemble)?$", ""),
            datum.epsg() == Datum.WGS84.epsg() ? "WGS 84" : "unknown",
            join(datum.semiMajorM(), datum.inverseFlattening()),
            shift,
            authority(datum.epsg()),
            datum.primeMeridianDeg() == 0 ? "Greenwich" : "unknown",
            join(datum.primeMeridianDeg()),
            unitDeg == 1
                ? "\"degree\",0.0174532925199433"
                : "\"unknown\"," + join(Math.toRadians(unitDeg)));
  }

  private static String authority(int epsg) {
    return epsg == 0 ? "" : ",AUTHORITY[\"EPSG\",\"" + epsg + "\"]";
  }

  /** Numbers between commas, with no exponents, which proj4j would take for "east". */
  static String join(double... values) {
    return Arrays.stream(values)
        .mapToObj(value -> BigDecimal.valueOf(value).stripTrailingZeros().toPlainString())
        .collect(Collectors.joining(","));
  }
}
