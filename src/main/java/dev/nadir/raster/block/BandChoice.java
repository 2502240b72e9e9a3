package dev.nadir.raster.block;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Chooses which of a file's bands are read. Bands count from 0 here. */
public final class BandChoice {
  private static final int RGB = 3;

  /** What sensors and their software call red, green and blue, and then near infrared. */
  private static final List<Pattern> USUAL_NAMES =
      Stream.of("r|red", "g|green", "b|blue", "n|nir|ir|nir1|(near)?infrared|nearir")
          .map(Pattern::compile)
          .toList();

  private BandChoice() {}

  /**
   * The bands that {@code options} read, in the order of a pixel's channels.
   *
   * @throws BadInputException if the file does not have them
   */
  public static List<Integer> choose(Path file, BandLayout bands, ReadOptions options) {
    List<Integer> byName =
        options.bandNames().stream()
            .flatMap(name -> find(bands, plain(name)::equals).stream())
            .toList();
    if (!byName.isEmpty() && byName.size() == options.bandNames().size()) {
      return byName;
    }
    for (int band : options.bands()) {
      if (band < 1 || band > bands.count()) {
        throw new BadInputException(
            file,
            Message.of(
                "has " + bands.count() + " band(s), and ",
                Setting.BANDS,
                " asks for band " + band));
      }
    }
    if (!options.bands().isEmpty()) {
      return options.bands().stream().map(band -> band - 1).toList();
    }
    return options.channels() == RGB
        ? bands.colorBands()
        : byDefault(file, bands, options.channels());
  }

  private static List<Integer> byDefault(Path file, BandLayout bands, int channels) {
    List<Integer> described = describedAsUsual(bands, USUAL_NAMES.size());
    if (channels == USUAL_NAMES.size() && described.size() == channels) {
      return described;
    }
    // Infrared is often tagged as alpha, so alpha is read if the model needs every band.
    List<Integer> usable =
        IntStream.range(0, bands.count())
            .filter(band -> band != bands.alpha() || channels == bands.count())
            .boxed()
            .toList();
    if (channels == 0 || usable.size() == channels) {
      return usable;
    }
    String problem = "has " + bands.count() + " band(s), and the model takes " + channels;
    String example =
        IntStream.rangeClosed(1, channels)
            .mapToObj(String::valueOf)
            .collect(Collectors.joining(","));
    throw new BadInputException(
        file,
        bands.count() < channels
            ? Message.of(problem + "; give it an image with the bands that it was trained on")
            : Message.of(problem + "; say which, as in ", Setting.BANDS.to(example)));
  }

  /** The bands that are described as red, green and blue; fewer than three if some are not. */
  public static List<Integer> describedAsRgb(BandLayout bands) {
    return describedAsUsual(bands, RGB);
  }

  private static List<Integer> describedAsUsual(BandLayout bands, int count) {
    return USUAL_NAMES.stream()
        .limit(count)
        .flatMap(name -> find(bands, text -> isCalled(text, name)).stream())
        .toList();
  }

  /** Numbers and fillers do not count, so "Band 3 - Red (668 nm)" is red, and "Red edge" is not. */
  private static boolean isCalled(String description, Pattern name) {
    String words =
        description.replaceAll(
            "\\b(sr|toa|band|b)? ?\\d[\\d ]*(nm|um)?\\b|\\b(band|channel|reflectance)\\b", "");
    return name.matcher(words.replace(" ", "")).matches();
  }

  private static Optional<Integer> find(BandLayout bands, Predicate<String> matches) {
    return IntStream.range(0, bands.names().size())
        .filter(band -> matches.test(plain(bands.nameOf(band))))
        .boxed()
        .findFirst();
  }

  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]+", " ").strip();
  }
}
