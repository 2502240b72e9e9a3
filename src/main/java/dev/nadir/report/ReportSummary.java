package dev.nadir.report;

import dev.nadir.core.ClassTotal;
import dev.nadir.mask.MaskRecord;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.summary.ClassSummary;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a report found, as JSON.
 *
 * @param model null if the mask does not record it
 * @param notes those that the mask recorded, and then those of the report
 */
public record ReportSummary(
    @Nullable String model,
    List<ClassSummary> classes,
    List<ZoneSummary> zones,
    List<String> notes) {
  /** One zone. {@code mappedShare} is how much of it has data, from 0 to 1. */
  public record ZoneSummary(String name, double mappedShare, List<ClassInZone> classes) {}

  /** One class in a zone. {@code areaM2} is null without a georeference. */
  public record ClassInZone(
      int id, String name, long pixels, double share, @Nullable Double areaM2) {}

  /** {@code wording} turns a message into the caller's text. */
  public static ReportSummary of(Findings findings, Function<Message, String> wording) {
    MaskRecord record = findings.record();
    boolean hasAreas = findings.hasAreas();
    List<ZoneSummary> zones =
        findings.zones().stream()
            .map(
                zone ->
                    new ZoneSummary(
                        zone.zone().name(),
                        zone.mappedShare(),
                        findings.classes().stream()
                            .map(ClassTotal::landClass)
                            .map(
                                landClass ->
                                    new ClassInZone(
                                        landClass.id(),
                                        landClass.name(),
                                        zone.pixels()[landClass.id()],
                                        zone.share(landClass.id()),
                                        hasAreas ? zone.areasM2()[landClass.id()] : null))
                            .toList()))
            .toList();
    List<String> notes =
        Stream.of(
                Stream.of(record.warning()).filter(warning -> !warning.isEmpty()),
                record.notes().stream().map(MaskRecord.Remark::text),
                findings.notes().stream().map(Note::message).map(wording))
            .flatMap(texts -> texts)
            .toList();
    return new ReportSummary(
        record.model().isEmpty() ? null : record.model(),
        findings.classes().stream().map(ClassSummary::of).toList(),
        zones,
        notes);
  }
}
