package dev.nadir.files;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.MissingResourceException;
import java.util.Optional;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Picks elements out of a user's XML document with the JDK's streaming parser (StAX). It never
 * processes a document type definition (DTD), so a document cannot make it read another file or
 * expand an entity.
 *
 * <p>The parser takes tens of milliseconds to load. Call {@link #mayContain} first where the
 * elements are usually absent.
 */
public final class XmlReader {
  private XmlReader() {}

  /** Whether the document could hold an element with one of these names. It loads no parser. */
  public static boolean mayContain(String xml, String... names) {
    return Stream.of(names).anyMatch(name -> xml.contains("<" + name));
  }

  /**
   * The elements that have one of these names, at any depth, in the document's order. A document
   * that is not well-formed gives the elements that {@link XmlSalvage} can recover.
   */
  public static List<XmlElement> findAll(String xml, String... names) {
    List<String> wanted = List.of(names);
    // Even with DTDs turned off the parser scans one, and prints a stack trace if it is cut short.
    Optional<List<XmlElement>> found =
        xml.contains("<!DOCTYPE") ? Optional.empty() : parse(xml, wanted);
    return found.or(() -> parse(XmlSalvage.rebuild(xml, wanted), wanted)).orElse(List.of());
  }

  /** A parser that reads nothing but this text. */
  static XMLStreamReader open(String xml) throws XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
    return factory.createXMLStreamReader(new StringReader(xml));
  }

  /** Returns nothing if the document is not well-formed. */
  private static Optional<List<XmlElement>> parse(String xml, List<String> wanted) {
    try {
      XMLStreamReader reader = open(xml);
      List<XmlElement> elements = new ArrayList<>();
      while (reader.hasNext()) {
        if (reader.isStartElement() && wanted.contains(reader.getLocalName())) {
          elements.add(readElement(reader));
        } else {
          reader.next();
        }
      }
      return Optional.of(elements);
    } catch (XMLStreamException | MissingResourceException malformed) {
      // The second is thrown where the parser has no text for the error that it found.
      return Optional.empty();
    }
  }

  /**
   * Reads the element at whose start tag the reader stands, and leaves the reader at the next tag.
   */
  private static XmlElement readElement(XMLStreamReader reader) throws XMLStreamException {
    String name = reader.getLocalName();
    Map<String, String> attributes = new HashMap<>();
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      attributes.put(reader.getAttributeLocalName(i), reader.getAttributeValue(i));
    }
    StringBuilder text = new StringBuilder();
    for (reader.next(); !reader.isStartElement() && !reader.isEndElement(); reader.next()) {
      if (reader.isCharacters()) {
        text.append(reader.getText());
      }
    }
    return new XmlElement(name, attributes, text.toString());
  }
}
