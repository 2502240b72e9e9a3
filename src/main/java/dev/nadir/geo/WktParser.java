package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Reads a coordinate system from well-known text (WKT) version 1, in GDAL's or Esri's dialect.
 * Esri's has no codes, so its systems and datums are looked up by name. From version 2, only the
 * EPSG code or the name is read.
 */
final class WktParser {
  private static final Set<String> GEOGRAPHIC_KEYWORDS = Set.of("GEOGCS", "GEOGCRS", "GEODCRS");
  private static final Set<String> PLANAR_KEYWORDS =
      Set.of("PROJCS", "PROJCRS", "LOCAL_CS", "ENGCRS", "BOUNDCRS");

  private WktParser() {}

  static Optional<Crs> parse(WktNode root, String text) {
    // A compound system has its horizontal part first, and then its vertical one.
    WktNode node =
        root.keyword().startsWith("COMP") && !root.children().isEmpty()
            ? root.children().get(0)
            : root;
    boolean geographic = GEOGRAPHIC_KEYWORDS.contains(node.keyword());
    if (!geographic && !PLANAR_KEYWORDS.contains(node.keyword())) {
      return Optional.empty();
    }
    double unitM =
        geographic ? 0 : node.child("UNIT").map(unit -> unit.number(1)).orElse(Double.NaN);
    Optional<CrsDefinition> definition =
        geographic
            ? geographicDefinition(node)
            : node.child("GEOGCS")
                .flatMap(WktParser::geographicDefinition)
                .flatMap(base -> projection(node, base, unitM));
    int code = statedCode(node).orElseGet(() -> codeByName(node, geographic, definition));
    return Optional.of(new Crs(code, text, definition, unitM));
  }

  private static Optional<Integer> statedCode(WktNode node) {
    return node.child("AUTHORITY", "ID")
        .filter(id -> id.text(0).equalsIgnoreCase("EPSG") && id.text(1).matches("\\d{1,6}"))
        .map(id -> Integer.parseInt(id.text(1)));
  }

  /** People edit a system and keep its name, so a name counts only if the numbers agree with it. */
  private static int codeByName(
      WktNode node, boolean geographic, Optional<CrsDefinition> definition) {
    int code = Epsg.codeOf(node.text(0), geographic);
    boolean agrees =
        definition.isEmpty()
            || (definition.get().datum().toWgs84().length == 0
                && Epsg.definition(code).filter(definition.get()::agreesWith).isPresent());
    return agrees ? code : 0;
  }

  private static Optional<CrsDefinition> geographicDefinition(WktNode geographic) {
    Optional<WktNode> datum = geographic.child("DATUM");
    Optional<WktNode> ellipsoid = datum.flatMap(node -> node.child("SPHEROID"));
    if (ellipsoid.isEmpty()) {
      return Optional.empty();
    }
    double[] toWgs84 =
        datum.get().child("TOWGS84").map(WktParser::helmertParameters).orElse(new double[0]);
    double meridianDeg = geographic.child("PRIMEM").map(meridian -> meridian.number(1)).orElse(0.0);
    Datum written =
        Datum.custom(ellipsoid.get().number(1), ellipsoid.get().number(2), toWgs84, meridianDeg);
    Datum known =
        registeredDatum(geographic, datum.get())
            .filter(written::hasEllipsoidOf)
            .map(registered -> registered.with(toWgs84, meridianDeg))
            .orElse(written);
    double unitDeg =
        geographic.child("UNIT").map(unit -> Math.toDegrees(unit.number(1))).orElse(1.0);
    return Optional.of(CrsDefinition.geographic(known, Math.abs(unitDeg - 1) < 1e-7 ? 1 : unitDeg));
  }

  /**
   * Esri has one name for datums that differ in their prime meridian, so the system's name comes
   * first.
   */
  private static Optional<Datum> registeredDatum(WktNode geographic, WktNode datum) {
    return statedCode(datum)
        .flatMap(Epsg::datum)
        .or(
            () ->
                Epsg.definition(Epsg.codeOf(geographic.text(0), /* isGeographic= */ true))
                    .map(CrsDefinition::datum))
        .or(() -> Epsg.datumNamed(datum.text(0)));
  }

  private static double[] helmertParameters(WktNode toWgs84) {
    return IntStream.range(0, toWgs84.values().size() < 7 ? 3 : 7)
        .mapToDouble(toWgs84::number)
        .toArray();
  }

  private static Optional<CrsDefinition> projection(
      WktNode projected, CrsDefinition base, double unitM) {
    Map<String, Double> written = new HashMap<>();
    projected.children().stream()
        .filter(child -> child.keyword().equals("PARAMETER"))
        .forEach(
            child -> written.putIfAbsent(child.text(0).toLowerCase(Locale.ROOT), child.number(1)));
    Function<String, OptionalDouble> parameterValue =
        name -> {
          double unit = ProjectionMethod.isAngle(name) ? base.unit() : 1;
          return requireNonNull(ProjectionMethod.WKT_NAMES.get(name)).stream()
              .filter(written::containsKey)
              .mapToDouble(
                  wktName ->
                      requireNonNull(written.get(wktName))
                          * (ProjectionMethod.isLength(name) ? unitM : unit))
              .findFirst();
        };
    String methodName =
        projected.child("PROJECTION").map(projection -> projection.text(0)).orElse("");
    return ProjectionMethod.choose(
            method -> method.wktNames().stream().anyMatch(methodName::equalsIgnoreCase),
            name -> parameterValue.apply(name).isPresent())
        .map(
            method ->
                CrsDefinition.projected(
                    base.datum(), variantOf(method, projected, written), parameterValue, unitM));
  }

  /** Tells apart the methods that share a name. */
  private static ProjectionMethod variantOf(
      ProjectionMethod method, WktNode projected, Map<String, Double> parameters) {
    if (method == ProjectionMethod.MERCATOR_1SP
        && projected.text(0).matches("(?i).*(pseudo|web|google).mercator.*")) {
      return ProjectionMethod.WEB_MERCATOR;
    }
    boolean startsSouth =
        projected.child("AXIS").filter(axis -> axis.text(1).equalsIgnoreCase("SOUTH")).isPresent();
    if (method == ProjectionMethod.KROVAK
        && (startsSouth || parameters.getOrDefault("x_scale", -1.0) > 0)) {
      return ProjectionMethod.KROVAK_SOUTH_WEST;
    }
    return method;
  }
}
