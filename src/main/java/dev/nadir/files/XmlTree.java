package dev.nadir.files;

import dev.nadir.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.MissingResourceException;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * An element of a user's XML document, with all that is inside it. Unlike {@link
 * XmlReader#findAll}, reading one refuses a damaged document.
 *
 * @param name without its namespace's prefix
 * @param text its own characters, without surrounding space
 */
public record XmlTree(
    String name, Map<String, String> attributes, String text, List<XmlTree> children) {
  private static final int MAX_DEPTH = 100;

  /** Parses the text of {@code file}. It resolves no entity that the document declares. */
  public static XmlTree parse(Path file, String xml) {
    if (xml.contains("<!DOCTYPE")) {
      throw new BadInputException(
          file, "has a DOCTYPE, which Nadir does not process; remove that line");
    }
    try {
      XMLStreamReader reader = XmlReader.open(xml.stripLeading());
      reader.nextTag();
      return read(file, reader, 1);
    } catch (XMLStreamException | MissingResourceException e) {
      throw new BadInputException(
          file,
          "is damaged, or is not XML: " + String.valueOf(e.getMessage()).replace('\n', ' '),
          e);
    }
  }

  private static XmlTree read(Path file, XMLStreamReader reader, int depth)
      throws XMLStreamException {
    if (depth > MAX_DEPTH) {
      throw new BadInputException(file, "nests its elements deeper than the limit of " + MAX_DEPTH);
    }
    String name = reader.getLocalName().substring(reader.getLocalName().indexOf(':') + 1);
    Map<String, String> attributes = new HashMap<>();
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      attributes.put(reader.getAttributeLocalName(i), reader.getAttributeValue(i));
    }
    StringBuilder text = new StringBuilder();
    List<XmlTree> children = new ArrayList<>();
    for (reader.next(); !reader.isEndElement(); reader.next()) {
      if (reader.isStartElement()) {
        children.add(read(file, reader, depth + 1));
      } else if (reader.isCharacters()) {
        text.append(reader.getText());
      }
    }
    return new XmlTree(name, attributes, text.toString().strip(), children);
  }

  /** An attribute's value; empty if it has none of that name. */
  public String attribute(String attributeName) {
    return attributes.getOrDefault(attributeName, "");
  }

  /** The text of its first child of this name; empty if it has none. */
  public String textOf(String childName) {
    return children.stream()
        .filter(child -> child.name.equals(childName))
        .map(XmlTree::text)
        .findFirst()
        .orElse("");
  }

  /** The elements of this name at any depth inside it, in the document's order. */
  public Stream<XmlTree> all(String wanted) {
    return children.stream()
        .flatMap(child -> child.name.equals(wanted) ? Stream.of(child) : child.all(wanted));
  }
}
