package dev.nadir.register;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Asks PROJ's {@code projinfo} for the ways from one datum to WGS 84, in PROJ's order. */
final class PublishedShifts {
  private static final Pattern AREA = Pattern.compile("BBOX\\[([^,]+),([^,]+),([^,]+),([^\\]]+)]");
  private static final Pattern ACCURACY = Pattern.compile(", ([\\d.]+) m, ");
  private static final Pattern SMALL_TURN = Pattern.compile("\\+inv .*\\+pm=(0\\.00\\d+)");
  private static final Pattern PARAMETER = Pattern.compile("\\+(\\w+)=(\\S+)");

  /** The numbers of a shift, in the order of the table and under PROJ's names. */
  private static final List<String> TERMS =
      List.of("x", "y", "z", "rx", "ry", "rz", "s", "dlon", "dlat");

  private static final int FIRST_ROTATION = 3;
  private static final int SCALE = 6;

  private PublishedShifts() {}

  /**
   * The cells of each shift's row: its area, whether that is at sea, its accuracy, and its numbers
   * or the word "grid".
   */
  static List<String> toWgs84From(int geographicCode) throws IOException {
    // Without its grids, PROJ also finds the ways that lead through a third datum.
    List<String> withoutGrids = list(geographicCode, "discard_missing");
    return Stream.concat(
            withoutGrids.stream(),
            list(geographicCode, "none").stream().filter(shift -> shift.endsWith("grid")))
        .distinct()
        .toList();
  }

  private static List<String> list(int geographicCode, String gridCheck) throws IOException {
    String command =
        "projinfo -s EPSG:%d -t EPSG:4326 --spatial-test intersects --grid-check %s --single-line -o PROJ,WKT2_2019"
            .formatted(geographicCode, gridCheck);
    Process projinfo = new ProcessBuilder(command.split(" ")).redirectErrorStream(true).start();
    String listing = new String(projinfo.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    return Stream.of(listing.split("Operation No\\. "))
        .skip(1)
        .flatMap(operation -> toCells(operation).stream())
        .toList();
  }

  private static Optional<String> toCells(String operation) {
    Optional<String> pipeline =
        operation.lines().filter(line -> line.startsWith("+proj")).findFirst();

    Optional<String> area =
        AREA.matcher(operation)
            .results()
            .map(box -> String.join(" ", box.group(2), box.group(1), box.group(4), box.group(3)))
            .findFirst();
    Matcher accuracy = ACCURACY.matcher(operation);
    boolean hasAccuracy = accuracy.find();
    if (pipeline.isEmpty() || area.isEmpty() || operation.contains("Ballpark")) {
      return Optional.empty();
    }
    String terms =
        pipeline.get().matches(".*(grids|file)=.*") ? "grid" : sumOfSteps(pipeline.get());
    return Optional.of(
        String.join(
            "\t",
            area.get(),
            operation.contains("- offshore") ? "offshore" : "",
            hasAccuracy ? accuracy.group(1) : "NaN",
            terms));
  }

  /** Shifts are so small that the steps of a chain can be added. Rates of change are left out. */
  private static String sumOfSteps(String pipeline) {
    double[] sum = new double[TERMS.size()];
    for (String step : pipeline.split("\\+step", -1)) {
      // A datum whose longitudes were measured a few seconds wrong is turned about the Earth's
      // axis.
      Matcher turn = SMALL_TURN.matcher(step);
      if (turn.find()) {
        sum[SCALE - 1] += 3600 * Double.parseDouble(turn.group(1));
      }
      if (step.matches(".*proj=(helmert|molobadekas|geogoffset).*")) {
        double[] terms = termsOf(step);
        Arrays.setAll(sum, i -> sum[i] + (step.contains("+inv") ? -terms[i] : terms[i]));
      }
    }
    String text =
        Arrays.stream(sum).mapToObj(EpsgTableWriter::shortText).collect(Collectors.joining(" "));
    return text.replaceFirst("( 0)+$", "");
  }

  private static double[] termsOf(String step) {
    Map<String, String> given = new HashMap<>();
    PARAMETER.matcher(step).results().forEach(found -> given.put(found.group(1), found.group(2)));
    ToDoubleFunction<String> value = name -> Double.parseDouble(given.getOrDefault(name, "0"));
    double[] terms = TERMS.stream().mapToDouble(value).toArray();
    // The table's rotations turn the point, where the other convention turns the axes.
    for (int i = FIRST_ROTATION; step.contains("coordinate_frame") && i < SCALE; i++) {
      terms[i] = -terms[i];
    }
    // Molodensky-Badekas turns and scales about a point other than the Earth's centre.
    double[] pivot = Stream.of("px", "py", "pz").mapToDouble(value).toArray();
    for (int axis = 0; axis < 3; axis++) {
      int next = (axis + 1) % 3;
      int last = (axis + 2) % 3;
      double turned =
          terms[FIRST_ROTATION + next] * pivot[last] - terms[FIRST_ROTATION + last] * pivot[next];
      terms[axis] -= Math.toRadians(turned / 3600) + terms[SCALE] * 1e-6 * pivot[axis];
    }
    return terms;
  }
}
