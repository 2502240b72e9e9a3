package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows of Nadir's extract of the EPSG register, which is read when it is first used. Each row
 * is a kind, a code and these cells, between tabs. Lengths are in metres and angles in degrees.
 *
 * <pre>
 * datum       names, ellipsoid, semi-major axis, inverse flattening, prime meridian
 * shift       area (west south east north), "offshore" or nothing, accuracy, {@link DatumShift#terms} or "grid"
 * geographic  names, datum, unit
 * projected   names, geographic system, unit, method, parameters
 * compound    horizontal system
 * </pre>
 *
 * Names are separated by bars, with the register's own first. A shift has the code of its datum.
 */
final class EpsgTable {
  private static final String TEXT = read();

  /** One row's code, and the cells after it. */
  record Row(int code, List<String> cells) {
    String name() {
      return cells.get(0).replaceFirst("\\|.*", "");
    }

    int integer(int index) {
      return Integer.parseInt(cells.get(index));
    }

    double number(int index) {
      return Double.parseDouble(cells.get(index));
    }
  }

  private EpsgTable() {}

  private static String read() {
    try (InputStream stream = EpsgTable.class.getResourceAsStream("/dev/nadir/geo/epsg.tsv")) {
      return new String(requireNonNull(stream, "epsg.tsv").readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Every row of a kind. */
  static Stream<Row> rows(String kind) {
    return rowsStartingWith("\n" + kind + "\t");
  }

  /** The rows of a kind that have this code. */
  static Stream<Row> rows(String kind, int code) {
    return rowsStartingWith("\n" + kind + "\t" + code + "\t");
  }

  /** The first row with a name that differs from this one only in letter case and punctuation. */
  static Optional<Row> named(String kind, String name) {
    String wanted = plain(name);
    return rows(kind)
        .filter(
            row ->
                Stream.of(row.cells.get(0).split("\\|"))
                    .anyMatch(known -> plain(known).equals(wanted)))
        .findFirst();
  }

  private static String plain(String name) {
    StringBuilder plain = new StringBuilder();
    for (int i = 0; i < name.length(); i++) {
      // A plus sign is all that tells CH1903+ from CH1903.
      if (Character.isLetterOrDigit(name.charAt(i)) || name.charAt(i) == '+') {
        plain.append(Character.toLowerCase(name.charAt(i)));
      }
    }
    return plain.toString();
  }

  private static Stream<Row> rowsStartingWith(String start) {
    return IntStream.iterate(TEXT.indexOf(start), at -> at >= 0, at -> TEXT.indexOf(start, at + 1))
        .mapToObj(at -> List.of(TEXT.substring(at + 1, TEXT.indexOf('\n', at + 1)).split("\t", -1)))
        .map(cells -> new Row(Integer.parseInt(cells.get(1)), cells.subList(2, cells.size())));
  }
}
