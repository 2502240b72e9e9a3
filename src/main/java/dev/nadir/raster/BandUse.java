package dev.nadir.raster;

import dev.nadir.pixels.SampleType;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Which of a file's bands a raster reads.
 *
 * @param storedCount how many bands the file has
 * @param storedType the type of its samples
 * @param numbers the bands that are read, counted from 1, in the order of a pixel's channels
 * @param names their descriptions, each of which may be empty
 */
public record BandUse(
    int storedCount, SampleType storedType, List<Integer> numbers, List<String> names) {
  /** An ordinary picture. */
  static final BandUse RGB =
      new BandUse(3, SampleType.UINT8, List.of(1, 2, 3), List.of("", "", ""));

  /** Whether every band that is read has a description. */
  public boolean isNamed() {
    return !names.contains("");
  }

  /** Such as "3 (Red), 2 (Green), 1 (Blue)". */
  public String describe() {
    return IntStream.range(0, numbers.size())
        .mapToObj(i -> numbers.get(i) + (names.get(i).isEmpty() ? "" : " (" + names.get(i) + ")"))
        .collect(Collectors.joining(", "));
  }
}
