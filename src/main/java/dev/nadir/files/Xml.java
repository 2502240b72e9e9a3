package dev.nadir.files;

/** Keeps users' text as text inside XML. */
public final class Xml {
  private Xml() {}

  /** Escapes markup, and replaces the control characters that XML cannot hold. */
  public static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replaceAll("\\p{Cntrl}", " ");
  }

  /** The text that XML's five named entities stand for. */
  public static String unescape(String xml) {
    return xml.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&apos;", "'")
        .replace("&amp;", "&");
  }
}
