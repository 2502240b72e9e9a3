package dev.nadir.geo;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * Looks up coordinate systems and datums in the EPSG register, by code or by name. WGS 84 and its
 * UTM zones are answered without reading the {@link EpsgTable}. Thread-safe.
 */
final class Epsg {
  static final int WGS84 = 4326;

  private static final int UTM_NORTH = 32600;
  private static final int UTM_SOUTH = 32700;
  private static final Map<Integer, Optional<CrsDefinition>> DEFINITIONS =
      new ConcurrentHashMap<>();

  private Epsg() {}

  /**
   * A code's datum, projection and unit; nothing when the code is unknown, or its projection is not
   * a {@link ProjectionMethod}. A code with heights gives its horizontal part.
   */
  static Optional<CrsDefinition> definition(int code) {
    if (isWgs84Utm(code)) {
      return Optional.of(CrsDefinition.utm(Datum.WGS84, code % 100, code > UTM_SOUTH, 1));
    }
    if (code == WGS84) {
      return Optional.of(CrsDefinition.geographic(Datum.WGS84, 1));
    }
    return code <= 0 ? Optional.empty() : DEFINITIONS.computeIfAbsent(code, Epsg::lookUp);
  }

  private static boolean isWgs84Utm(int code) {
    int zone = code % 100;
    return (code - zone == UTM_NORTH || code - zone == UTM_SOUTH) && zone >= 1 && zone <= 60;
  }

  private static Optional<CrsDefinition> lookUp(int code) {
    return row("projected", code)
        .flatMap(Epsg::projected)
        .or(() -> geographic(code))
        .or(() -> row("compound", code).flatMap(row -> lookUp(row.integer(0))));
  }

  private static Optional<CrsDefinition> geographic(int code) {
    return row("geographic", code)
        .flatMap(
            row ->
                datum(row.integer(1)).map(datum -> CrsDefinition.geographic(datum, row.number(2))));
  }

  private static Optional<CrsDefinition> projected(EpsgTable.Row row) {
    Map<String, Double> parameters = new HashMap<>();
    for (String parameter : row.cells().get(4).split(" ", -1)) {
      String[] nameAndValue = parameter.split("=", 2);
      parameters.put(nameAndValue[0], Double.valueOf(nameAndValue[1]));
    }
    return ProjectionMethod.withEpsgCode(row.integer(3))
        .flatMap(
            method ->
                geographic(row.integer(1))
                    .map(
                        base ->
                            new CrsDefinition(base.datum(), method, parameters, row.number(2))));
  }

  /** The register's name for a system. */
  static Optional<String> name(int code) {
    return row("projected", code).or(() -> row("geographic", code)).map(EpsgTable.Row::name);
  }

  /** The code of the system that the register or Esri calls by this name, or 0. */
  static int codeOf(String name, boolean isGeographic) {
    return EpsgTable.named(isGeographic ? "geographic" : "projected", name)
        .map(EpsgTable.Row::code)
        .orElse(0);
  }

  /** The datum that has this code. */
  static Optional<Datum> datum(int code) {
    return code == Datum.WGS84.epsg()
        ? Optional.of(Datum.WGS84)
        : row("datum", code).map(Epsg::toDatum);
  }

  /** The datum that the register or Esri calls by this name. */
  static Optional<Datum> datumNamed(String name) {
    // The register calls WGS 84 and ETRS89 "ensembles" since 2020.
    return Stream.of(name, "D_" + name, name + " ensemble")
        .flatMap(spelling -> EpsgTable.named("datum", spelling).stream())
        .findFirst()
        .flatMap(row -> datum(row.code()));
  }

  private static Datum toDatum(EpsgTable.Row row) {
    return new Datum(
        row.code(), row.name(), row.number(2), row.number(3), new double[0], row.number(4));
  }

  /** The published ways from a datum to WGS 84. */
  static List<DatumShift> shifts(int datumCode) {
    return EpsgTable.rows("shift", datumCode).map(Epsg::toShift).toList();
  }

  private static DatumShift toShift(EpsgTable.Row row) {
    boolean needsGrid = row.cells().get(3).equals("grid");
    return new DatumShift(
        numbers(row.cells().get(0)),
        !row.cells().get(1).isEmpty(),
        row.number(2),
        needsGrid ? new double[0] : numbers(row.cells().get(3)),
        needsGrid);
  }

  private static double[] numbers(String cell) {
    return Stream.of(cell.split(" ")).mapToDouble(Double::parseDouble).toArray();
  }

  private static Optional<EpsgTable.Row> row(String kind, int code) {
    return EpsgTable.rows(kind, code).findFirst();
  }
}
