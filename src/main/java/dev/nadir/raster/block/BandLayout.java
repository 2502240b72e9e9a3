package dev.nadir.raster.block;

import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.SampleType;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * What an image's bands mean. Bands count from 0 here.
 *
 * @param bits how many of a sample's bits are used
 * @param colorBands the bands that hold red, green and blue; one band three times for grey or a
 *     palette
 * @param alpha the band that gives each pixel's opacity, or {@link #NO_ALPHA}
 * @param noData for each band, its value where there is no data; empty when none is declared
 * @param palette 0xRRGGBB for each stored value; empty when there is none
 * @param transparent the stored values that the palette makes fully transparent
 * @param inverted whether 0 is white
 * @param names the description of each band, which may be empty; or no descriptions at all
 */
public record BandLayout(
    int count,
    SampleType type,
    int bits,
    List<Integer> colorBands,
    int alpha,
    List<Double> noData,
    List<Integer> palette,
    Set<Integer> transparent,
    boolean inverted,
    List<String> names) {
  /** The value of {@link #alpha} for an image that has no alpha band. */
  public static final int NO_ALPHA = -1;

  /**
   * The usual layout: 1 or 2 bands are grey and 3 or 4 are RGB, and an even count ends in alpha.
   */
  public static BandLayout standard(int count, SampleType type, int bits) {
    return new BandLayout(
        count,
        type,
        bits,
        count < 3 ? List.of(0, 0, 0) : List.of(0, 1, 2),
        count % 2 == 0 ? count - 1 : NO_ALPHA,
        List.of(),
        List.of(),
        Set.of(),
        false,
        List.of());
  }

  /** A copy with a no-data value for each band, which replaces a palette's transparency. */
  public BandLayout withNoData(List<Double> values) {
    return new BandLayout(
        count, type, bits, colorBands, alpha, values, palette, Set.of(), inverted, names);
  }

  /** A copy with other bands as red, green and blue. */
  public BandLayout withColorBands(List<Integer> rgb) {
    return new BandLayout(
        count, type, bits, rgb, alpha, noData, palette, transparent, inverted, names);
  }

  /** A copy with a palette. */
  public BandLayout withPalette(List<Integer> colors, Set<Integer> transparentIndices) {
    return new BandLayout(
        count, type, bits, colorBands, alpha, noData, colors, transparentIndices, inverted, names);
  }

  /**
   * A copy with no-data values that a file gave as text. They are ignored unless there is one for
   * each band, and each fits the sample type.
   */
  public BandLayout withDeclaredNoData(List<String> texts) {
    List<Double> values =
        texts.stream().flatMap(text -> parseNumber(text).stream()).filter(type::canHold).toList();
    return values.size() == count ? withNoData(values) : this;
  }

  /**
   * A copy in which only the user's choice marks no-data. {@code chosenBands} are those that are
   * read.
   */
  public BandLayout withNoDataChoice(NoDataChoice choice, List<Integer> chosenBands) {
    List<Double> given = choice.values();
    List<Double> values = new ArrayList<>();
    for (int band = 0; band < count && !given.isEmpty(); band++) {
      values.add(given.get(Math.max(0, chosenBands.indexOf(band)) % given.size()));
    }
    return new BandLayout(
        count, type, bits, colorBands, NO_ALPHA, values, palette, Set.of(), inverted, names);
  }

  /** A band's description; empty if it has none. */
  public String nameOf(int band) {
    return band < names.size() ? names.get(band) : "";
  }

  private static Optional<Double> parseNumber(String text) {
    String normalized = text.strip().toLowerCase(Locale.ROOT).replace(',', '.');
    try {
      return Optional.of(
          normalized.contains("nan")
              ? Double.NaN
              : Double.parseDouble(normalized.replaceFirst("inf(inity)?", "Infinity")));
    } catch (NumberFormatException notANumber) {
      return Optional.empty();
    }
  }
}
