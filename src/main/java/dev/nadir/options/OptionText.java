package dev.nadir.options;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.SampleRange;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads options' values as users type them, on the command line or in a URL. Each method that takes
 * a builder leaves it as it is when the text is null.
 */
public final class OptionText {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d{1,30}(\\.\\d*)?|\\.\\d+)([eE][-+]?\\d{1,2})?");

  private OptionText() {}

  /** Takes "12.5", "12.5cm" or "native". */
  public static void setGsd(SegmentOptions.Builder options, @Nullable String text) {
    if ("native".equalsIgnoreCase(text)) {
      options.nativeGsd();
    } else if (text != null) {
      options.gsdCm(centimetres(Setting.GSD, text, "12.5, or native"));
    }
  }

  /** Takes "2.5" or "2.5cm". */
  public static void setImageGsd(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null) {
      options.imageGsdCm(centimetres(Setting.IMAGE_GSD, text, "2.5"));
    }
  }

  /** Takes "3,2,1", or one band for all channels. */
  public static void setBands(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null) {
      List<Double> bands = numbers(Setting.BANDS, text, "3,2,1");
      if (bands.stream().anyMatch(band -> band < 1 || band != Math.rint(band))) {
        throw new BadInputException(
            Message.of(Setting.BANDS, " takes whole numbers from 1, not '", text, "'"));
      }
      options.bands(bands.stream().map(Double::intValue).toList());
    }
  }

  /** Takes "0,4095". */
  public static void setRange(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null) {
      List<Double> ends = numbers(Setting.RANGE, text, "0,4095", 2);
      options.range(new SampleRange(ends.get(0), ends.get(1)));
    }
  }

  /** Takes "0", "255,255,255", "nan" or "none". */
  public static void setNoData(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null && text.strip().matches("(?i)none|nan")) {
      // NaN has no data whatever is chosen.
      options.noData(NoDataChoice.NONE);
    } else if (text != null) {
      options.noData(new NoDataChoice(numbers(Setting.NODATA, text, "0, or 255,255,255, or none")));
    }
  }

  /** Takes "64". */
  public static void setOverlap(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null) {
      options.overlapPx(wholeNumber(Setting.OVERLAP, text, "64"));
    }
  }

  /** Takes "true" or "false". */
  public static void setTta(SegmentOptions.Builder options, @Nullable String text) {
    if (text != null) {
      options.tta(isTrue(Setting.TTA, text));
    }
  }

  /** Takes "true" or "false". Null is false. {@code option} names it in a refusal. */
  public static boolean isTrue(Object option, @Nullable String text) {
    if (text != null && !text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
      throw new BadInputException(Message.of(option, " takes true or false, not '", text, "'"));
    }
    return Boolean.parseBoolean(text);
  }

  /** Takes one whole number, such as {@code example}. */
  public static int wholeNumber(Setting option, String text, String example) {
    double number = numbers(option, text, example, 1).get(0);
    if (number != Math.rint(number)) {
      throw new BadInputException(Message.of(option, " takes a whole number, not '", text, "'"));
    }
    return (int) number;
  }

  /**
   * Finite numbers between commas.
   *
   * @param option names the option in a refusal: a {@link Setting}, or plain text
   * @param example a right value, for a refusal to show
   * @param counts how many numbers there may be; any, if none is given
   */
  public static List<Double> numbers(
      Object option, String text, String example, Integer... counts) {
    List<String> parts = Stream.of(text.split(",", -1)).map(String::strip).toList();
    if ((counts.length > 0 && !List.of(counts).contains(parts.size()))
        || !parts.stream().allMatch(NUMBER.asMatchPredicate())) {
      throw malformed(option, text, example);
    }
    return parts.stream().map(Double::valueOf).toList();
  }

  /** A value for each band. One number stands for all, and is given three times. */
  public static List<Double> perChannel(Setting option, String text, String example) {
    List<Double> values = numbers(option, text, example);
    return values.size() == 1 ? Collections.nCopies(3, values.get(0)) : values;
  }

  private static double centimetres(Setting option, String text, String example) {
    String number = text.replaceFirst("(?i)cm$", "").strip();
    if (!NUMBER.matcher(number).matches()) {
      throw malformed(option, text, example);
    }
    return Double.parseDouble(number);
  }

  private static BadInputException malformed(Object option, String text, String example) {
    return new BadInputException(
        Message.of(option, " cannot be '", text, "'; write it like ", example));
  }
}
