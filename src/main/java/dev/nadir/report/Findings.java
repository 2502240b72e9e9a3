package dev.nadir.report;

import dev.nadir.classes.LandClass;
import dev.nadir.core.ClassTotal;
import dev.nadir.files.Csv;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.MaskRecord;
import dev.nadir.message.Note;
import dev.nadir.raster.Raster;
import dev.nadir.zones.ZoneCounts;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.util.List;

/**
 * What a mask holds.
 *
 * @param record how it was made
 * @param zones empty if none were given
 * @param notes what was found as it was read; its record has those from when it was made
 */
public record Findings(
    Raster mask,
    MaskRecord record,
    List<ClassTotal> classes,
    List<ZoneCounts.Total> zones,
    List<Note> notes) {
  /** The columns of the CSV file. */
  private static final List<Object> COLUMNS = List.of("zone", "class", "area_m2", "share");

  /** Whether the areas are known, which takes a georeference. */
  public boolean hasAreas() {
    return classes.stream().anyMatch(total -> total.areaM2().isPresent());
  }

  /** Writes a row for each zone and class. Without zones, the whole map is one, called "all". */
  void writeCsv(OutputFile file) {
    append(file, List.of(COLUMNS));
    if (zones.isEmpty()) {
      append(
          file,
          classes.stream()
              .map(total -> row("all", total.landClass(), total.areaM2().orElse(0), total.share()))
              .toList());
    }
    for (ZoneCounts.Total zone : zones) {
      append(
          file,
          classes.stream()
              .map(ClassTotal::landClass)
              .map(
                  landClass ->
                      row(
                          zone.zone().name(),
                          landClass,
                          zone.areasM2()[landClass.id()],
                          zone.share(landClass.id())))
              .toList());
    }
  }

  private List<Object> row(String zone, LandClass landClass, double areaM2, double share) {
    return List.of(
        zone,
        landClass.name(),
        hasAreas() ? BigDecimal.valueOf(areaM2).setScale(3, RoundingMode.HALF_UP) : "",
        BigDecimal.valueOf(share).setScale(6, RoundingMode.HALF_UP));
  }

  private static void append(OutputFile file, List<List<Object>> rows) {
    file.append(StandardCharsets.UTF_8.encode(Csv.format(rows)));
  }
}
