package dev.nadir.confidence;

import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;

/**
 * Sums a sample of one image's valid pixels into its confidence, and says the doubts that follow.
 * One thread uses it at a time.
 */
public final class Confidence {
  /** A map with less confidence gets a note. */
  static final double MIN_CONFIDENCE = 0.7;

  /** A pixel with a lower probability is unsure. */
  static final double UNSURE_PROBABILITY = 0.5;

  /** A map with a larger share of unsure pixels gets a note. */
  static final double MAX_UNSURE_SHARE = 0.25;

  /** A map with a larger share of blank pixels, or of noise, gets a note. */
  static final double MAX_EMPTY_SHARE = 0.05;

  private long pixels;
  private long blank;
  private long noise;
  private long rated;
  private long unsure;
  private double sum;

  /** Counts a pixel. {@code probability} is NaN where the model gives no scores. */
  public void add(Content content, float probability) {
    pixels++;
    blank += content == Content.BLANK ? 1 : 0;
    noise += content == Content.NOISE ? 1 : 0;
    if (!Float.isNaN(probability)) {
      rated++;
      unsure += probability < UNSURE_PROBABILITY ? 1 : 0;
      sum += probability;
    }
  }

  /** The share of pixels that are expected to be right; empty without scores or valid pixels. */
  public OptionalDouble mean() {
    return rated == 0 ? OptionalDouble.empty() : OptionalDouble.of(sum / rated);
  }

  /** Counts all the pixels that another one has counted. */
  public void addAll(Confidence other) {
    pixels += other.pixels;
    blank += other.blank;
    noise += other.noise;
    rated += other.rated;
    unsure += other.unsure;
    sum += other.sum;
  }

  /**
   * The notes that say why the map may be wrong, if it may.
   *
   * @param offerHeavierModel false for a model that is itself the heavier one
   */
  public List<Note> doubts(Path image, boolean offerHeavierModel) {
    List<Note> doubts = new ArrayList<>();
    if (share(blank) > MAX_EMPTY_SHARE) {
      doubts.add(
          Note.about(
              image,
              Note.Kind.BLANK,
              percent(share(blank)),
              " of it is blank (black, blown out or one flat colour), so the map is unsure there"
                  + " and its classes mean nothing. Check the lens cap and the exposure, or mark an"
                  + " empty border as no-data."));
    }
    if (share(noise) > MAX_EMPTY_SHARE) {
      doubts.add(
          Note.about(
              image,
              Note.Kind.NOISE,
              percent(share(noise)),
              " of it is noise, so the map is unsure there and its classes mean nothing. Check the"
                  + " camera and its link, or ",
              Setting.BANDS,
              " and ",
              Setting.RANGE,
              "."));
    }
    if (doubts.isEmpty() && (sum < MIN_CONFIDENCE * rated || unsure > MAX_UNSURE_SHARE * rated)) {
      doubts.add(unsureNote(image, offerHeavierModel));
    }
    return doubts;
  }

  private Note unsureNote(Path image, boolean offerHeavierModel) {
    String finding =
        String.format(
            Locale.ROOT,
            "the model is unsure of much of it: its confidence is %.2f, and %s of the pixels are"
                + " under %.1f. The ground may be unlike what it learned from. See where with"
                + " 'nadir segment --confidence FILE.tif'.",
            sum / rated,
            percent((double) unsure / rated),
            UNSURE_PROBABILITY);
    Message heavierModel =
        Message.of(
            "try the heavier ",
            Setting.MODEL.to("dinov2"),
            " (after 'nadir models --get dinov2'), ");
    return Note.about(
        image,
        Note.Kind.UNSURE,
        finding,
        " Then state the pixel size with ",
        Setting.IMAGE_GSD,
        " if it is unknown or wrong, ",
        offerHeavierModel ? heavierModel : "",
        "or paint a few strokes for 'nadir teach'.");
  }

  private double share(long count) {
    return (double) count / Math.max(1, pixels);
  }

  private static String percent(double share) {
    return Math.round(100 * share) + " %";
  }
}
