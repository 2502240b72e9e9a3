package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import org.locationtech.proj4j.CRSFactory;
import org.locationtech.proj4j.ProjCoordinate;
import org.locationtech.proj4j.proj.Projection;

/** A projection that the proj4j library computes. One thread uses it at a time. */
record LibraryProjection(Projection projection) implements MapProjection {
  static Optional<MapProjection> create(CrsDefinition system) {
    ProjectionMethod method = requireNonNull(system.method());
    Datum datum = system.datum();
    boolean onSphere = method == ProjectionMethod.WEB_MERCATOR;
    Map<String, Double> values = new TreeMap<>();
    values.put("a", datum.semiMajorM());
    values.put("b", onSphere ? datum.semiMajorM() : datum.semiMinorM());
    for (String name : List.of("lat_0", "lon_0", "lat_1", "lat_2", "k")) {
      if (method.parameters().contains(name)) {
        values.put(name, system.value(name));
      }
    }
    values.putAll(adaptedParameters(system, method));
    StringBuilder text = new StringBuilder("+proj=" + libraryName(method));
    values.forEach((name, value) -> text.append(" +" + name + "=" + WktWriter.join(value)));
    try {
      return Optional.of(
          new LibraryProjection(
              new CRSFactory().createFromParameters("", text.toString()).getProjection()));
    } catch (RuntimeException nonsense) {
      return Optional.empty();
    }
  }

  /** The parameters that proj4j wants in another form. */
  private static Map<String, Double> adaptedParameters(
      CrsDefinition system, ProjectionMethod method) {
    double origin = system.value("lat_0");
    return switch (method) {
      case LAMBERT_1SP -> {
        double parallel = system.parameters().getOrDefault("lat_1", origin);
        yield Map.of("lat_1", parallel, "lat_2", parallel);
      }
      case MERCATOR_2SP -> {
        // proj4j ignores a Mercator's standard parallel, so it gets the equivalent scale factor.
        double parallel = Math.toRadians(system.value("lat_1"));
        yield Map.of(
            "k",
            Math.cos(parallel)
                * system.datum().primeVerticalRadiusM(parallel)
                / system.datum().semiMajorM());
      }
      case POLAR_STEREOGRAPHIC -> Map.of("lat_ts", origin, "lat_0", Math.copySign(90, origin));
      case STEREOGRAPHIC -> Map.of("lat_ts", 90.0);
      case CYLINDRICAL_EQUAL_AREA -> Map.of("lat_ts", system.value("lat_1"));
      default -> Map.of();
    };
  }

  private static String libraryName(ProjectionMethod method) {
    return switch (method) {
      case TRANSVERSE_MERCATOR, TRANSVERSE_MERCATOR_SOUTH -> "etmerc";
      case MERCATOR_1SP, MERCATOR_2SP, WEB_MERCATOR -> "merc";
      case LAMBERT_1SP, LAMBERT_2SP -> "lcc";
      case LAMBERT_AZIMUTHAL -> "laea";
      case ALBERS -> "aea";
      case AZIMUTHAL_EQUIDISTANT -> "aeqd";
      case STEREOGRAPHIC, POLAR_STEREOGRAPHIC -> "stere";
      case OBLIQUE_STEREOGRAPHIC -> "sterea";
      case CASSINI -> "cass";
      case SINUSOIDAL -> "sinu";
      case NEW_ZEALAND_MAP_GRID -> "nzmg";
      case CYLINDRICAL_EQUAL_AREA -> "cea";
      case EQUIRECTANGULAR -> "eqc";
      case KROVAK, KROVAK_SOUTH_WEST -> "krovak";
      case HOTINE, HOTINE_FROM_CENTRE, POLYCONIC, COLOMBIA_URBAN ->
          throw new IllegalArgumentException(method + " has a class of its own");
    };
  }

  @Override
  public double[] toMap(double lon, double lat) {
    // New Zealand's grid adds a false easting and northing of its own.
    double[] point = apply(projection::projectRadians, lon, lat);
    return new double[] {
      point[0] - projection.getFalseEasting(), point[1] - projection.getFalseNorthing()
    };
  }

  @Override
  public double[] toLonLat(double x, double y) {
    return apply(
        projection::inverseProjectRadians,
        x + projection.getFalseEasting(),
        y + projection.getFalseNorthing());
  }

  private static double[] apply(
      BinaryOperator<ProjCoordinate> conversion, double first, double second) {
    try {
      ProjCoordinate point =
          conversion.apply(new ProjCoordinate(first, second), new ProjCoordinate());
      return new double[] {point.x, point.y};
    } catch (RuntimeException offTheEarth) {
      return new double[] {Double.NaN, Double.NaN};
    }
  }
}
