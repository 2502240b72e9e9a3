package dev.nadir.files;

/** Keeps a user's text from being taken for HTML, SVG or Markdown. */
public final class Markup {
  private Markup() {}

  /** Text for an element's content, or for a quoted attribute. */
  public static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;")
        .replaceAll("[\\p{Cc}&&[^\\n]]", "?");
  }

  /** Text for Markdown, in a table's cell too. */
  public static String markdown(String text) {
    return text.replaceAll("[\\\\`*_\\[\\]<>|&]", "\\\\$0").replaceAll("\\p{Cc}", " ");
  }
}
