package dev.nadir.files;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.sqlite.SQLiteConfig;

/** Opens a user's SQLite file, such as a GeoPackage, for reading. */
public final class UserDatabase {
  private UserDatabase() {}

  /** The caller closes the connection. */
  public static Connection open(Path file) throws SQLException {
    try {
      InputFile.open(file).close();
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    SQLiteConfig readOnly = new SQLiteConfig();
    readOnly.setReadOnly(true);
    return readOnly.createConnection("jdbc:sqlite:" + file.toUri());
  }

  /** A table's name, as it must be written in a query. */
  public static String quoted(String name) {
    return "\"" + name.replace("\"", "\"\"") + "\"";
  }

  /**
   * The coordinate system in a row of a GeoPackage's {@code gpkg_spatial_ref_sys}: its EPSG code,
   * its well-known text, or nothing if it is undefined.
   */
  public static String crsTextOf(ResultSet row) throws SQLException {
    if ("EPSG".equalsIgnoreCase(row.getString("organization"))) {
      return "EPSG:" + row.getInt("organization_coordsys_id");
    }
    String definition = requireNonNullElse(row.getString("definition"), "");
    // GDAL gives a layer with no coordinate system a local one.
    boolean isUndefined =
        row.getInt("srs_id") <= 0 || definition.matches("(?s)(|undefined|LOCAL_CS.*|ENGCRS.*)");
    return isUndefined ? "" : definition;
  }
}
