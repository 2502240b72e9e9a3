package dev.nadir.geo;

import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A coordinate reference system (CRS). Nadir may know its EPSG code, its well-known text (WKT), its
 * {@link CrsDefinition}, or several of these. Immutable.
 */
public final class Crs {
  private final int epsg;
  private final String givenWkt;
  private final @Nullable CrsDefinition definition;
  private final double unitM;

  /**
   * Keeps what is known of a system.
   *
   * @param epsg its code, or 0
   * @param givenWkt the text that it was read from, or empty
   * @param unitM the length of its unit; 0 for degrees, and NaN if it is unknown
   */
  Crs(int epsg, String givenWkt, Optional<CrsDefinition> definition, double unitM) {
    this.epsg = epsg;
    this.givenWkt = givenWkt;
    this.definition = definition.filter(CrsDefinition::isPlausible).orElse(null);
    this.unitM = unitM;
  }

  /** Parses WKT, or a code such as {@code EPSG:32633}. Returns nothing for any other text. */
  public static Optional<Crs> parse(String text) {
    Matcher code = Pattern.compile("(?i)EPSG:(\\d{4,6})").matcher(text.strip());
    if (code.matches()) {
      int epsg = Integer.parseInt(code.group(1));
      boolean isGeographic =
          Epsg.definition(epsg).filter(known -> known.method() == null).isPresent();
      return Optional.of(new Crs(epsg, "", Optional.empty(), isGeographic ? 0 : Double.NaN));
    }
    return WktNode.parse(text)
        .flatMap(root -> WktParser.parse(root, text.strip().replaceAll("\\s*\n\\s*", "")));
  }

  /** Its EPSG code, or 0. */
  public int epsg() {
    return epsg;
  }

  /** The WKT that it was read from, or else WKT made from its definition, if it has one. */
  public Optional<String> wkt() {
    return givenWkt.isEmpty()
        ? definition().map(known -> WktWriter.toText(known, epsg))
        : Optional.of(givenWkt);
  }

  /**
   * The same in the older form of WKT where possible, which is all that a Shapefile's readers take.
   */
  public Optional<String> wktVersion1() {
    return givenWkt.matches("(?s)(PROJCS|GEOGCS).*")
        ? wkt()
        : definition().map(known -> WktWriter.toText(known, epsg)).or(this::wkt);
  }

  /** The text that identifies it best to GDAL: {@code EPSG:code} if it has a code, or else WKT. */
  public Optional<String> text() {
    return epsg > 0 ? Optional.of("EPSG:" + epsg) : wkt();
  }

  /**
   * Its datum, projection and unit, if they are known. The register outranks a file's own words.
   */
  Optional<CrsDefinition> definition() {
    return Epsg.definition(epsg).or(() -> Optional.ofNullable(definition));
  }

  boolean isGeographic() {
    return unitM == 0;
  }

  /** A projected coordinate's length, if it is known. */
  OptionalDouble unitM() {
    return unitM > 0 ? OptionalDouble.of(unitM) : OptionalDouble.empty();
  }

  /** Whether both are known to be the same system. */
  public boolean isSameAs(Crs other) {
    return text().isPresent() && text().equals(other.text());
  }
}
