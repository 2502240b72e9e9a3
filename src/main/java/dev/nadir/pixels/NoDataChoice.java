package dev.nadir.pixels;

import java.util.List;

/**
 * What the user says marks the pixels that have no data. It replaces all that a file declares. NaN
 * has no data in any case.
 *
 * @param values one for every band, or one for each band that is read; empty if every pixel has
 *     data
 */
public record NoDataChoice(List<Double> values) {
  /** Every pixel has data, whatever the file's alpha band, mask or no-data value says. */
  public static final NoDataChoice NONE = new NoDataChoice(List.of());

  /** Keeps an unmodifiable copy of the values. */
  public NoDataChoice {
    values = List.copyOf(values);
  }
}
