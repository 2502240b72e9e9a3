package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a coordinate system from a GeoTIFF's {@link GeoKeys}. The constants are the keys' numbers
 * and codes in the GeoTIFF specification.
 */
final class GeoKeysParser {
  private static final Pattern DATUM_NAME = Pattern.compile("Datum = ([^|]+)");

  private static final int GEOGRAPHIC_CITATION = 2049;
  private static final int DATUM_CODE = 2050;
  private static final int ANGULAR_UNIT = 2054;
  private static final int SEMI_MAJOR = 2057;
  private static final int SEMI_MINOR = 2058;
  private static final int INVERSE_FLATTENING = 2059;
  private static final int PRIME_MERIDIAN = 2061;
  private static final int TO_WGS84 = 2062;
  private static final int PROJECTION_CODE = 3074;
  private static final int METHOD = 3075;
  private static final int LINEAR_UNIT_SIZE = 3077;
  private static final int UTM_NORTH = 16000;
  private static final int UTM_SOUTH = 16100;

  /** The EPSG units: metre (9001), foot (9002), US survey foot (9003) and kilometre (9036). */
  private static final Map<Integer, Double> METRES_BY_UNIT_CODE =
      Map.of(9001, 1.0, 9002, 0.3048, 9003, 1200.0 / 3937, 9036, 1000.0);

  /** No unit, two codes for the degree, and the grad. */
  private static final Map<Integer, Double> DEGREES_BY_UNIT_CODE =
      Map.of(0, 1.0, 9102, 1.0, 9122, 1.0, 9105, 0.9);

  /** For each PROJ parameter, the keys that may hold it. */
  private static final Map<String, int[]> KEYS_BY_PARAMETER =
      Map.of(
          "lat_0",
          new int[] {3081, 3085, 3089},
          "lon_0",
          new int[] {3080, 3084, 3088, 3095},
          "lat_1",
          new int[] {3078},
          "alpha",
          new int[] {3094},
          "gamma",
          new int[] {3096},
          "lat_2",
          new int[] {3079},
          "k",
          new int[] {3092, 3093},
          "x_0",
          new int[] {3082, 3086, 3090},
          "y_0",
          new int[] {3083, 3087, 3091});

  private GeoKeysParser() {}

  static Optional<Crs> parse(GeoKeys keys) {
    String citation = keys.text(GeoKeys.PROJECTED_CITATION);
    int code = keys.epsg(GeoKeys.PROJECTED_CODE);
    int model = keys.code(GeoKeys.MODEL);
    double unitM =
        METRES_BY_UNIT_CODE.getOrDefault(
            keys.code(GeoKeys.LINEAR_UNIT), keys.number(LINEAR_UNIT_SIZE).orElse(Double.NaN));
    if (code == 0 && citation.startsWith(GeoKeys.WKT_PREFIX)) {
      return Crs.parse(citation.substring(GeoKeys.WKT_PREFIX.length()));
    }
    if (code > 0) {
      // A file may name an EPSG system and then give another unit for it, such as feet.
      Optional<CrsDefinition> rescaled =
          Double.isNaN(unitM) ? Optional.empty() : withOtherUnit(code, unitM);
      return Optional.of(new Crs(rescaled.isPresent() ? 0 : code, "", rescaled, unitM));
    }
    if (model == GeoKeys.MODEL_GEOGRAPHIC
        || (model == 0 && keys.epsg(GeoKeys.GEOGRAPHIC_CODE) > 0)) {
      int geographic = keys.epsg(GeoKeys.GEOGRAPHIC_CODE);
      return Optional.of(
          new Crs(
              geographic,
              "",
              geographic > 0
                  ? Optional.empty()
                  : datum(keys).map(datum -> CrsDefinition.geographic(datum, angularUnitDeg(keys))),
              0));
    }
    if (model == GeoKeys.MODEL_PROJECTED || unitM > 0) {
      double unit = Double.isNaN(unitM) ? 1 : unitM;
      return Optional.of(
          new Crs(0, "", datum(keys).flatMap(datum -> projection(keys, datum, unit)), unitM));
    }
    return Optional.empty();
  }

  /** An EPSG system with its unit replaced; nothing if it already has that unit, or is unknown. */
  private static Optional<CrsDefinition> withOtherUnit(int code, double unitM) {
    return Epsg.definition(code)
        .filter(known -> Math.abs(known.unit() - unitM) > 1e-9)
        .map(known -> new CrsDefinition(known.datum(), known.method(), known.parameters(), unitM));
  }

  /** NaN for a unit that is not known. */
  private static double angularUnitDeg(GeoKeys keys) {
    return DEGREES_BY_UNIT_CODE.getOrDefault(keys.code(ANGULAR_UNIT), Double.NaN);
  }

  private static Optional<Datum> datum(GeoKeys keys) {
    double[] shift = keys.numbers(TO_WGS84);
    return Epsg.definition(keys.epsg(GeoKeys.GEOGRAPHIC_CODE))
        .map(CrsDefinition::datum)
        .or(() -> keys.epsg(DATUM_CODE) == 0 ? Optional.empty() : Epsg.datum(keys.epsg(DATUM_CODE)))
        .or(() -> customDatum(keys))
        .filter(datum -> angularUnitDeg(keys) > 0)
        .map(
            datum ->
                datum.with(
                    shift.length == 3 || shift.length == 7 ? shift : new double[0],
                    keys.number(PRIME_MERIDIAN).orElse(datum.primeMeridianDeg())));
  }

  /** A datum with no code may still be named in the keys' text, as GDAL and ArcGIS write it. */
  private static Optional<Datum> customDatum(GeoKeys keys) {
    if (keys.number(SEMI_MAJOR).isEmpty()) {
      return Optional.empty();
    }
    double semiMajor = keys.number(SEMI_MAJOR).getAsDouble();
    double axisDifference = semiMajor - keys.number(SEMI_MINOR).orElse(semiMajor);
    double inverseFlattening =
        keys.number(INVERSE_FLATTENING)
            .orElse(axisDifference == 0 ? 0 : semiMajor / axisDifference);
    Datum written = Datum.custom(semiMajor, inverseFlattening, new double[0], 0);
    Matcher name = DATUM_NAME.matcher(keys.text(GEOGRAPHIC_CITATION));
    Optional<Datum> named = name.find() ? Epsg.datumNamed(name.group(1)) : Optional.empty();
    return Optional.of(named.filter(written::hasEllipsoidOf).orElse(written));
  }

  private static Optional<CrsDefinition> projection(GeoKeys keys, Datum datum, double unitM) {
    int zone = keys.epsg(PROJECTION_CODE) % 100;
    int family = keys.epsg(PROJECTION_CODE) - zone;
    if ((family == UTM_NORTH || family == UTM_SOUTH) && zone >= 1 && zone <= 60) {
      return Optional.of(CrsDefinition.utm(datum, zone, family == UTM_SOUTH, unitM));
    }
    Function<String, OptionalDouble> parameterValue =
        name ->
            keys.number(requireNonNull(KEYS_BY_PARAMETER.get(name))).stream()
                .map(value -> ProjectionMethod.isLength(name) ? value * unitM : value)
                .findFirst();
    return ProjectionMethod.choose(
            method -> method.geoTiffCode != 0 && method.geoTiffCode == keys.code(METHOD),
            name -> parameterValue.apply(name).isPresent())
        .map(method -> CrsDefinition.projected(datum, method, parameterValue, unitM));
  }
}
