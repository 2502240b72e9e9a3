package dev.nadir.report;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.core.ClassTotal;
import dev.nadir.files.Markup;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskRecord;
import dev.nadir.raster.Raster;
import dev.nadir.system.Version;
import dev.nadir.zones.ZoneCounts;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A report as one HTML page that needs no other file, and prints on A4.
 *
 * @param pictures on the mask's grid: none, its image, or the earlier and the later image
 */
record ReportPage(
    String title,
    Findings findings,
    MapFigure figure,
    List<Raster> pictures,
    List<String> pictureNames) {
  private static final int MAX_ZONE_ROWS = 300;
  private static final int MAX_CLASS_COLUMNS = 6;

  private static final String STYLE =
      """
      @page { size: A4; margin: 14mm }
      body { max-width: 182mm; margin: 1.5rem auto; padding: 0 1rem; font: 10pt/1.4 system-ui, sans-serif; color: #111; overflow-wrap: anywhere; print-color-adjust: exact; -webkit-print-color-adjust: exact }
      @media print { body { margin: 0; padding: 0 } }
      h1 { margin: 0; font-size: 17pt } h2 { margin: 1.1em 0 .3em; font-size: 11.5pt; break-after: avoid }
      p, ul { margin: .3em 0 } ul { padding-left: 1.2em } .quiet { color: #444 }
      .doubt { padding: .4em .7em; border-left: 4px solid #b3261e; background: #fdf1ef; break-inside: avoid }
      figure { margin: .6em 0; break-inside: avoid } figcaption { font-weight: 600 }
      svg { display: block; margin: auto; max-width: 100%; max-height: 150mm; outline: 1px solid #888 }
      svg text { font-size: 30px; font-weight: 600; fill: #111; stroke: #fff; stroke-width: 7px; paint-order: stroke; stroke-linejoin: round }
      .pair { display: grid; grid-template-columns: 1fr 1fr; gap: 4mm } .pair svg { max-height: 72mm } .pair + figure svg { max-height: 115mm }
      table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums } tr { break-inside: avoid }
      th, td { padding: 2px 6px; border-bottom: 1px solid #ccc; text-align: right } td { white-space: nowrap }
      thead th { border-bottom: 2px solid #111 } tr > :first-child { text-align: left } tbody th { font-weight: normal }
      .swatch { display: inline-block; width: 1em; height: 1em; margin-right: .5em; border: 1px solid #111; vertical-align: -.15em }
      """;

  String html() {
    return "<!doctype html>\n"
        + "<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\""
        + " content=\"width=device-width, initial-scale=1\">"
        + element("title", title)
        + "<style>\n"
        + STYLE
        + "</style></head><body><main>"
        + element("h1", (isOfChanges() ? "Changes: " : "Land cover: ") + title)
        + paragraph("quiet", facts())
        + doubts()
        + figures()
        + classTable()
        + zoneTable()
        + method()
        + "</main></body></html>\n";
  }

  /** The classes with their colours and areas, as HTML for a map's description. */
  static String shortLegend(Findings findings) {
    String warning =
        findings.record().warning().isEmpty() ? "" : element("p", findings.record().warning());
    return warning
        + findings.classes().stream()
            .map(
                total ->
                    "<font color=\""
                        + ClassList.hexColor(total.landClass().color())
                        + "\">&#9632;</font> "
                        + Markup.escape(total.landClass().name())
                        + ": "
                        + (total.areaM2().isPresent()
                            ? area(total.areaM2().getAsDouble())
                            : percent(total.share())))
            .collect(Collectors.joining("<br>"));
  }

  private boolean isOfChanges() {
    return findings.record().change() != null;
  }

  private String facts() {
    Raster mask = findings.mask();
    List<String> facts =
        new ArrayList<>(
            List.of(
                "Report of " + LocalDate.now(ZoneId.systemDefault()),
                "mask saved "
                    + LocalDate.ofInstant(
                        Instant.ofEpochMilli(mask.path().toFile().lastModified()),
                        ZoneId.systemDefault())));
    if (findings.hasAreas()) {
      facts.add(
          area(findings.classes().stream().mapToDouble(total -> total.areaM2().orElse(0)).sum())
              + " mapped");
    }
    MapExtent.of(mask)
        .ifPresent(
            extent ->
                facts.add(
                    format(
                        "centre %.5f°, %.5f°",
                        (extent.south() + extent.north()) / 2,
                        Math.IEEEremainder((extent.west() + extent.east()) / 2, 360))));
    return String.join(" · ", facts);
  }

  private Stream<MaskRecord.Remark> remarks() {
    Legend none = new Legend(List.of(), /* classCountUnknown= */ false, "");
    return Stream.of(
            findings.record(), MaskRecord.of(none, findings.notes(), findings.mask().path()))
        .flatMap(record -> record.notes().stream());
  }

  private String doubts() {
    String warning =
        findings.record().warning().isEmpty()
            ? ""
            : paragraph("doubt", findings.record().warning() + ": this map means nothing.");
    return warning
        + remarks()
            .filter(MaskRecord.Remark::doubt)
            .map(remark -> paragraph("doubt", remark.text()))
            .collect(Collectors.joining());
  }

  private String figures() {
    String pair =
        pictures.size() < 2
            ? ""
            : "<div class='pair'>" + captioned("Before", 0) + captioned("After", 1) + "</div>";
    return pair
        + "<figure>"
        + figure.ofClasses(pictures.stream().reduce((earlier, later) -> later))
        + "</figure>";
  }

  private String captioned(String when, int index) {
    String name =
        pictureNames.isEmpty() ? fileNameOf(pictures.get(index)) : pictureNames.get(index);
    return "<figure>"
        + element("figcaption", when + ": " + name)
        + figure.ofPicture(when, pictures.get(index))
        + "</figure>";
  }

  private String fileNameOf(Raster picture) {
    // Two flights' pictures have one name, and only their folders tell them apart.
    Path path = picture.path().toAbsolutePath();
    boolean namesDiffer =
        !Objects.equals(pictures.get(0).path().getFileName(), pictures.get(1).path().getFileName());
    return path.subpath(
            Math.max(0, path.getNameCount() - (namesDiffer ? 1 : 2)), path.getNameCount())
        .toString();
  }

  private String classTable() {
    StringBuilder rows = new StringBuilder();
    for (ClassTotal total : findings.classes()) {
      boolean isDrawn = !isOfChanges() || total.landClass().id() != 0;
      rows.append("<tr><th scope='row'><span class='swatch' style='background:")
          .append(isDrawn ? ClassList.hexColor(total.landClass().color()) : "none")
          .append("'></span>")
          .append(Markup.escape(total.landClass().name()))
          .append("</th>")
          .append(
              element("td", total.areaM2().isPresent() ? area(total.areaM2().getAsDouble()) : "–"))
          .append(element("td", percent(total.share())))
          .append("</tr>");
    }
    return table(
        "Legend and areas", List.of(isOfChanges() ? "Change" : "Class", "Area", "Share"), rows);
  }

  /** The largest classes get a column each, and the rest share one. */
  private String zoneTable() {
    if (findings.zones().isEmpty()) {
      return "";
    }
    List<LandClass> shown =
        findings.classes().stream()
            .sorted(Comparator.comparingLong(total -> -total.pixels()))
            .limit(MAX_CLASS_COLUMNS)
            .map(ClassTotal::landClass)
            .sorted(Comparator.comparingInt(LandClass::id))
            .toList();
    List<List<LandClass>> columns = new ArrayList<>(shown.stream().map(List::of).toList());
    List<String> headings = new ArrayList<>(List.of("Zone", "Mapped"));
    shown.forEach(landClass -> headings.add(landClass.name()));
    if (shown.size() < findings.classes().size()) {
      columns.add(
          findings.classes().stream()
              .map(ClassTotal::landClass)
              .filter(landClass -> !shown.contains(landClass))
              .toList());
      headings.add("others");
    }
    StringBuilder rows = new StringBuilder();
    for (ZoneCounts.Total zone :
        findings.zones().subList(0, Math.min(MAX_ZONE_ROWS, findings.zones().size()))) {
      rows.append("<tr><th scope='row'>")
          .append(Markup.escape(zone.zone().name()))
          .append("</th>")
          .append(element("td", format("%.0f %%", 100 * zone.mappedShare())));
      columns.forEach(classes -> rows.append(element("td", cell(zone, classes))));
      rows.append("</tr>");
    }
    return table("Areas by zone", headings, rows)
        + (findings.zones().size() > MAX_ZONE_ROWS
            ? paragraph(
                "quiet",
                format(
                    "These are the first %d of %,d zones. A report as .csv has them all.",
                    MAX_ZONE_ROWS, findings.zones().size()))
            : "");
  }

  private String cell(ZoneCounts.Total zone, List<LandClass> classes) {
    if (zone.mappedShare() == 0) {
      return "–";
    }
    return findings.hasAreas()
        ? area(classes.stream().mapToDouble(landClass -> zone.areasM2()[landClass.id()]).sum())
        : percent(classes.stream().mapToDouble(landClass -> zone.share(landClass.id())).sum());
  }

  private String method() {
    MaskRecord record = findings.record();
    Raster mask = findings.mask();
    List<String> lines = new ArrayList<>();
    lines.add(
        record.model().isEmpty()
            ? "The mask does not record which model or tool made it, or how far it can be trusted."
            : "Made by the model "
                + record.model()
                + ". Any corrections that were made to the mask since are not recorded.");
    if (record.confidence() != null) {
      lines.add(
          format("Confidence %.0f %%: ", 100 * record.confidence())
              + (record.calibrated()
                  ? "the share of pixels that the model expects to be right."
                  : "it is not calibrated, so fewer pixels than that may be right."));
    }
    lines.add(
        format("The mask has %,d x %,d pixels", mask.width(), mask.height())
            + MapExtent.of(mask).map(extent -> format(" of %.3g m", extent.pixelM())).orElse("")
            + mask.georeference()
                .crs()
                .filter(crs -> crs.epsg() > 0)
                .map(crs -> ", in EPSG:" + crs.epsg())
                .orElse("")
            + ".");
    remarks().filter(remark -> !remark.doubt()).forEach(remark -> lines.add(remark.text()));
    lines.add(
        "A model's map has errors, above all in shadow and on ground unlike any that it learned"
            + " from. Check it against the imagery before you act on it.");
    lines.add(
        "Areas are as seen from above, on the ellipsoid; slopes are larger. What is under trees or"
            + " roofs is not seen. A pixel counts in each zone that holds its centre.");
    lines.add("Report by Nadir " + Version.current() + ".");
    return element("h2", "How it was made, and its limits")
        + "<ul>"
        + lines.stream().map(line -> element("li", line)).collect(Collectors.joining())
        + "</ul>";
  }

  private static String table(String heading, List<String> columns, CharSequence rows) {
    return element("h2", heading)
        + "<table><thead><tr>"
        + columns.stream().map(column -> element("th", column)).collect(Collectors.joining())
        + "</tr></thead><tbody>"
        + rows
        + "</tbody></table>";
  }

  private static String area(double m2) {
    if (m2 >= 1e7) {
      return format("%,.2f km²", m2 / 1e6);
    }
    return m2 >= 1e5
        ? format("%,.2f ha", m2 / 1e4)
        : m2 > 0 && m2 < 0.5 ? "<1 m²" : format("%,.0f m²", m2);
  }

  private static String percent(double share) {
    return share > 0 && share < 0.001 ? "<0.1 %" : format("%.1f %%", 100 * share);
  }

  private static String paragraph(String cssClass, String text) {
    return "<p class='" + cssClass + "'>" + Markup.escape(text) + "</p>\n";
  }

  private static String element(String tag, String text) {
    return "<" + tag + ">" + Markup.escape(text) + "</" + tag + ">\n";
  }

  private static String format(String pattern, Object... values) {
    return new Formatter(Locale.ROOT).format(pattern, values).toString();
  }
}
