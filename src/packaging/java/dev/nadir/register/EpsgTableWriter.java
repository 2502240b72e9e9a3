package dev.nadir.register;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sqlite.SQLiteConfig;

/**
 * Writes the table that {@code geo.EpsgTable} reads and describes. Its facts come from the EPSG
 * register, as an installation of PROJ holds it. {@code CONTRIBUTING.md} has the command.
 */
public final class EpsgTableWriter {
  private static final int SEXAGESIMAL_UNIT = 9110;
  private static final int MAX_PARAMETERS = 7;

  /** For each of PROJ's names for a projection's parameter, the register's codes for it. */
  private static final Map<String, List<Integer>> PARAMETER_CODES =
      Map.of(
          "lat_0", List.of(8801, 8811, 8821, 8832),
          "lon_0", List.of(8802, 8812, 8822, 8833),
          "lat_1", List.of(8818, 8823),
          "lat_2", List.of(8824),
          "k", List.of(1038, 8805, 8815, 8819),
          "alpha", List.of(1036, 8813),
          "gamma", List.of(8814),
          "h_0", List.of(1039),
          "x_0", List.of(8806, 8816, 8826),
          "y_0", List.of(8807, 8817, 8827));

  /** This Lambert conic has two origins. The first lies on its standard parallel. */
  private static final int LAMBERT_WITH_FALSE_ORIGIN = 1102;

  private final Connection database;
  private final List<String> lines = new ArrayList<>();

  private interface RowReader {
    void read(ResultSet row) throws SQLException, IOException;
  }

  private EpsgTableWriter(Connection database) {
    this.database = database;
  }

  /** Takes the path of {@code proj.db}, and that of the table. It runs PROJ's {@code projinfo}. */
  public static void main(String[] arguments) throws SQLException, IOException {
    try (Connection database = new SQLiteConfig().createConnection("jdbc:sqlite:" + arguments[0])) {
      EpsgTableWriter writer = new EpsgTableWriter(database);
      writer.addHeading();
      writer.addDatums();
      writer.addGeographicSystems();
      writer.addProjectedSystems();
      writer.addCompoundSystems();
      Files.write(Path.of(arguments[1]), writer.lines);
    }
  }

  private void addHeading() throws SQLException, IOException {
    forEachRow(
        "SELECT value FROM metadata WHERE key = 'EPSG.VERSION'",
        row ->
            lines.add(
                "# Derived from IOGP's EPSG register "
                    + row.getString(1)
                    + " by EpsgTableWriter; see NOTICE.md."));
  }

  private void addDatums() throws SQLException, IOException {
    forEachRow(
        """
        SELECT d.code, d.name, e.name, e.semi_major_axis, e.uom_code, e.inv_flattening,
          e.semi_minor_axis, m.longitude, m.uom_code,
          (SELECT code FROM geodetic_crs WHERE auth_name = 'EPSG' AND datum_code = d.code
            AND type LIKE 'geographic%' ORDER BY deprecated, type, code LIMIT 1)
        FROM geodetic_datum d
        JOIN ellipsoid e ON e.auth_name = 'EPSG' AND e.code = d.ellipsoid_code
        JOIN prime_meridian m ON m.auth_name = 'EPSG' AND m.code = d.prime_meridian_code
        WHERE d.auth_name = 'EPSG' ORDER BY d.deprecated, d.code\
        """,
        row -> {
          int code = row.getInt(1);
          double semiMajor = row.getDouble(4);
          double axisDifference = semiMajor - row.getDouble(7);
          double fromAxes = axisDifference == 0 ? 0 : semiMajor / axisDifference;
          add(
              "datum",
              code,
              names("geodetic_datum", code, row.getString(2)),
              row.getString(3),
              inStandardUnit(semiMajor, row.getInt(5)),
              row.getDouble(6) != 0 ? row.getDouble(6) : fromAxes,
              inStandardUnit(row.getDouble(8), row.getInt(9)));
          if (row.getInt(10) != 0) {
            PublishedShifts.toWgs84From(row.getInt(10)).forEach(shift -> add("shift", code, shift));
          }
        });
  }

  private void addGeographicSystems() throws SQLException, IOException {
    forEachRow(
        """
        SELECT code, name, datum_code, (SELECT uom_code FROM axis WHERE coordinate_system_order = 1
          AND auth_name = 'EPSG' AND coordinate_system_code = g.coordinate_system_code)
        FROM geodetic_crs g WHERE auth_name = 'EPSG' AND type LIKE 'geographic%'
        ORDER BY deprecated, code\
        """,
        row ->
            add(
                "geographic",
                row.getInt(1),
                names("geodetic_crs", row.getInt(1), row.getString(2)),
                row.getInt(3),
                inStandardUnit(1, row.getInt(4))));
  }

  /** Two old Cassini systems are left out, as their axes point south and west. */
  private void addProjectedSystems() throws SQLException, IOException {
    forEachRow(
        """
        SELECT p.code, p.name, p.geodetic_crs_code, a.uom_code, c.*
        FROM projected_crs p
        JOIN conversion_table c ON c.auth_name = 'EPSG' AND c.code = p.conversion_code
        JOIN axis a ON a.auth_name = 'EPSG' AND a.coordinate_system_order = 1
          AND a.coordinate_system_code = p.coordinate_system_code
        WHERE p.auth_name = 'EPSG' AND NOT (a.orientation = 'south' AND c.method_code = 9806)
        ORDER BY p.deprecated, p.code\
        """,
        row ->
            add(
                "projected",
                row.getInt(1),
                names("projected_crs", row.getInt(1), row.getString(2)),
                row.getInt(3),
                inStandardUnit(1, row.getInt(4)),
                row.getInt("method_code"),
                parametersOf(row)));
  }

  private String parametersOf(ResultSet row) throws SQLException, IOException {
    StringJoiner parameters = new StringJoiner(" ");
    for (int i = 1; i <= MAX_PARAMETERS; i++) {
      int code = row.getInt("param" + i + "_code");
      boolean isParallel = i == 1 && row.getInt("method_code") == LAMBERT_WITH_FALSE_ORIGIN;
      for (Map.Entry<String, List<Integer>> known : PARAMETER_CODES.entrySet()) {
        if (known.getValue().contains(code)) {
          double value =
              inStandardUnit(
                  row.getDouble("param" + i + "_value"), row.getInt("param" + i + "_uom_code"));
          parameters.add((isParallel ? "lat_1" : known.getKey()) + "=" + shortText(value));
        }
      }
    }
    return parameters.toString();
  }

  private void addCompoundSystems() throws SQLException, IOException {
    forEachRow(
        "SELECT code, horiz_crs_code FROM compound_crs WHERE auth_name = 'EPSG' ORDER BY code",
        row -> add("compound", row.getInt(1), row.getInt(2)));
  }

  /** An entry's own name, and then those that Esri's and older programs write for it. */
  private String names(String table, int code, String name) throws SQLException, IOException {
    Set<String> names = new LinkedHashSet<>(List.of(name));
    forEachRow(
        "SELECT alt_name FROM alias_name WHERE auth_name = 'EPSG' AND source LIKE 'ESRI%%' AND table_name = '%s' AND code = %d"
            .formatted(table, code),
        row -> names.add(row.getString(1)));
    return String.join("|", names);
  }

  /** A value in metres, in degrees, or as a plain factor. */
  private double inStandardUnit(double value, int unitCode) throws SQLException, IOException {
    if (unitCode == SEXAGESIMAL_UNIT) {
      // For example, 52.0922178 is 52 degrees, 9 minutes and 22.178 seconds.
      String[] parts = String.format(Locale.ROOT, "%.12f", Math.abs(value)).split("\\.", -1);
      double minutes = Integer.parseInt(parts[1].substring(0, 2));
      double seconds = Long.parseLong(parts[1].substring(2)) / 1e8;
      return Math.copySign(Integer.parseInt(parts[0]) + minutes / 60 + seconds / 3600, value);
    }
    double[] factor = {1};
    forEachRow(
        "SELECT conv_factor, type FROM unit_of_measure WHERE conv_factor > 0 AND auth_name = 'EPSG'"
            + " AND code = "
            + unitCode,
        row ->
            factor[0] =
                row.getString(2).equals("angle")
                    ? Math.toDegrees(row.getDouble(1))
                    : row.getDouble(1));
    return value * factor[0];
  }

  private void forEachRow(String query, RowReader reader) throws SQLException, IOException {
    try (Statement statement = database.createStatement();
        ResultSet row = statement.executeQuery(query)) {
      while (row.next()) {
        reader.read(row);
      }
    }
  }

  private void add(Object... cells) {
    lines.add(
        Stream.of(cells)
            .map(cell -> cell instanceof Double number ? shortText(number) : cell.toString())
            .collect(Collectors.joining("\t")));
  }

  /** Thirteen digits place a point to well under a millimetre. */
  static String shortText(double value) {
    return BigDecimal.valueOf(value)
        .round(new MathContext(13))
        .stripTrailingZeros()
        .toPlainString();
  }
}
