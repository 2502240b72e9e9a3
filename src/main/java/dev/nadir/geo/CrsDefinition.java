package dev.nadir.geo;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A coordinate system in full: its datum, projection and unit.
 *
 * @param method the projection; null for longitude and latitude
 * @param parameters the projection's parameters by their PROJ names, in degrees and metres
 * @param unit one unit of a coordinate: in metres, or in degrees if there is no projection
 */
record CrsDefinition(
    Datum datum, @Nullable ProjectionMethod method, Map<String, Double> parameters, double unit) {
  static CrsDefinition geographic(Datum datum, double unitDeg) {
    return new CrsDefinition(datum, /* method= */ null, Map.of(), unitDeg);
  }

  /**
   * A UTM zone, from 1 to 60. Zones are 6 degrees wide, and zone 1 is centred on 177 degrees west.
   */
  static CrsDefinition utm(Datum datum, int zone, boolean south, double unitM) {
    return new CrsDefinition(
        datum,
        ProjectionMethod.TRANSVERSE_MERCATOR,
        Map.of("lon_0", 6.0 * zone - 183, "k", 0.9996, "x_0", 500_000.0, "y_0", south ? 1e7 : 0),
        unitM);
  }

  /** Takes a method's parameters from {@code parameterValue}. */
  static CrsDefinition projected(
      Datum datum,
      ProjectionMethod method,
      Function<String, OptionalDouble> parameterValue,
      double unitM) {
    Map<String, Double> parameters = new HashMap<>();
    method
        .parameters()
        .forEach(
            name -> parameterValue.apply(name).ifPresent(value -> parameters.put(name, value)));
    return new CrsDefinition(datum, method, parameters, unitM);
  }

  /**
   * Whether its numbers could describe the Earth. Some absurd values send proj4j into an endless
   * loop.
   */
  boolean isPlausible() {
    return unit > 0
        && Double.isFinite(unit)
        && datum.semiMajorM() > 0
        && Double.isFinite(
            datum.semiMajorM() + datum.inverseFlattening() + Arrays.stream(datum.toWgs84()).sum())
        && Math.abs(datum.primeMeridianDeg()) <= 360
        && parameters.entrySet().stream()
            .allMatch(
                parameter ->
                    Math.abs(parameter.getValue())
                        <= (ProjectionMethod.isAngle(parameter.getKey()) ? 360 : 1e9));
  }

  /** A parameter, or the value that it has when it is left out. */
  double value(String name) {
    return parameters.getOrDefault(
        name,
        switch (name) {
          case "k" -> 1.0;
          case "gamma" -> value("alpha");
          default -> 0.0;
        });
  }

  /** Whether another definition has the same datum, unit and parameters, apart from rounding. */
  boolean agreesWith(CrsDefinition other) {
    return datum.epsg() == other.datum.epsg()
        && Math.abs(unit / other.unit - 1) < 1e-8
        && parameters.keySet().stream()
            .filter(other.parameters::containsKey)
            .allMatch(
                name ->
                    Math.abs(value(name) - other.value(name))
                        < (ProjectionMethod.isLength(name) ? 0.01 : 1e-7));
  }
}
