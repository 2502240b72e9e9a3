package dev.nadir.certify;

import dev.nadir.chart.Chart;
import dev.nadir.files.Markup;
import java.util.List;

/** Builds one HTML page that needs no other file and prints on A4. All text is escaped. */
final class PrintedPage {
  private static final String STYLE =
      """
      @page { size: A4; margin: 16mm }
      body { max-width: 46rem; margin: 1.5rem auto; padding: 0 1rem; font: 14px/1.4 sans-serif; color: #111 }
      h1 { font-size: 1.1rem } h2 { margin: 1.2rem 0 .3rem; font-size: 1rem; break-after: avoid }
      .notice, .verdict { padding: .6rem .9rem; border: 3px solid #b3261e; font-weight: bold }
      .verdict { font-size: 1.3rem } .pass { border-color: #1b6e2e }
      ul { margin: .3rem 0; padding-left: 1.2rem } svg { display: block; margin: .5rem auto; max-height: 58mm }
      svg, table { width: 100%; break-inside: avoid } table { border-collapse: collapse; font-size: 12px }
      th { width: 9rem; text-align: left; font-weight: normal; color: #444 }
      th, td { padding: 1px 4px; border-bottom: 1px solid #ddd; overflow-wrap: anywhere }
      """;

  private final StringBuilder html = new StringBuilder();

  PrintedPage(String title) {
    html.append("<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")
        .append("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    element("title", "", title);
    html.append("<style>\n").append(STYLE).append("</style></head><body>");
    element("h1", "", title);
  }

  void element(String tag, String cssClass, String text) {
    html.append('<')
        .append(tag)
        .append(cssClass.isEmpty() ? "" : " class='" + cssClass + "'")
        .append('>')
        .append(Markup.escape(text))
        .append("</")
        .append(tag)
        .append(">\n");
  }

  void list(List<String> items) {
    html.append("<ul>");
    items.forEach(item -> element("li", "", item));
    html.append("</ul>\n");
  }

  /** A table under a heading. The first cell of each row names it. */
  void table(String heading, List<List<String>> rows) {
    element("h2", "", heading);
    html.append("<table>");
    for (List<String> row : rows) {
      html.append("<tr>");
      element("th", "", row.get(0));
      row.subList(1, row.size()).forEach(cell -> element("td", "", cell));
      html.append("</tr>");
    }
    html.append("</table>\n");
  }

  void chart(Chart chart) {
    html.append(Chart.svg(chart));
  }

  String finish() {
    return html + "</body></html>\n";
  }
}
