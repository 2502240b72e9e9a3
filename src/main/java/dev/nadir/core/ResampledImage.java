package dev.nadir.core;

import dev.nadir.BadInputException;
import dev.nadir.geo.GroundGrid;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Metadata;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * An image at the ground resolution that the model is to see. It needs no closing.
 *
 * @param notes what was done to the image, and any doubt about its resolution
 */
public record ResampledImage(Raster raster, List<Note> notes) {
  private static final double MAX_ENLARGEMENT = 16;
  private static final double MAX_REDUCTION = 100;

  /** A difference this small is not worth the blur of resampling. */
  private static final double TOLERANCE = 0.01;

  /** By default a small image keeps this many pixels on its longer side, so that shapes remain. */
  private static final int MIN_LONGER_SIDE_PX = 64;

  /** The size of an image's pixels. What the user stated outranks what the image says. */
  static Optional<GroundGrid.PixelSize> pixelSize(LocatedImage located, SegmentOptions options) {
    if (options.imageGsdCm() == null) {
      return located.pixelSize();
    }
    double sideM = options.imageGsdCm() / 100;
    return Optional.of(new GroundGrid.PixelSize(sideM, sideM, sideM * sideM));
  }

  /**
   * Whether a model is one of Nadir's that was trained for any ground. Those never saw an empty
   * border, so they are shown none. Other models get the pixels as other tools would give them.
   */
  private static boolean knowsOnlyGround(Metadata model) {
    return model.coarsestResolutionCm().isPresent();
  }

  /** The image whose no-data the mask is to have. */
  public static LocatedImage trimmed(LocatedImage located, Metadata model) {
    return knowsOnlyGround(model)
        ? located.withImage(located.image().withoutBlackCollar())
        : located;
  }

  /** Resamples an image as the options and the model's metadata ask. */
  public static ResampledImage of(LocatedImage located, SegmentOptions options, Metadata model) {
    ResampledImage sized = atResolution(located, options, model);
    return knowsOnlyGround(model)
        ? new ResampledImage(sized.raster.withNoDataFilled(located.image()), sized.notes)
        : sized;
  }

  private static ResampledImage atResolution(
      LocatedImage located, SegmentOptions options, Metadata model) {
    Raster image = located.image();
    Double requestedCm = options.gsdCm();
    double targetCm =
        requestedCm != null ? requestedCm : model.resolutionCm().orElse(SegmentOptions.NATIVE_GSD);
    if (targetCm == SegmentOptions.NATIVE_GSD) {
      return new ResampledImage(image, List.of());
    }
    Optional<GroundGrid.PixelSize> pixel = pixelSize(located, options);
    if (pixel.isEmpty() && requestedCm != null) {
      throw new BadInputException(
          image.path(),
          Message.of(
              "does not say how large its pixels are on the ground, which ", Setting.GSD,
              " needs; state the centimetres a pixel with ", Setting.IMAGE_GSD));
    }
    if (pixel.isEmpty()) {
      return new ResampledImage(image, List.of(unknownSizeNote(image, targetCm)));
    }
    double widthCm = 100 * pixel.get().widthM();
    double heightCm = 100 * pixel.get().heightM();
    if (requestedCm == null && model.coarsestResolutionCm().isPresent()) {
      return reducedOnly(image, widthCm, heightCm, targetCm, model.coarsestResolutionCm().get());
    }
    return exactly(image, widthCm, heightCm, targetCm);
  }

  private static Note unknownSizeNote(Raster image, double bestCm) {
    return Note.about(
        image.path(),
        Note.Kind.UNKNOWN_PIXEL_SIZE,
        "does not say how large its pixels are, and was not resampled. The model works best at ",
        centimetres(bestCm),
        " cm a pixel, so state the image's, in centimetres, with ",
        Setting.IMAGE_GSD,
        ".");
  }

  /**
   * For a model that knows a range of resolutions: never enlarges an image, and never refuses one.
   */
  private static ResampledImage reducedOnly(
      Raster image, double widthCm, double heightCm, double bestCm, double coarsestCm) {
    double longerSideCm = Math.max(image.width() * widthCm, image.height() * heightCm);
    double targetCm =
        Math.min(
            Math.min(bestCm, longerSideCm / MIN_LONGER_SIDE_PX),
            MAX_REDUCTION * Math.min(widthCm, heightCm));
    ResampledImage reduced =
        resample(
            image, widthCm, heightCm, Math.max(widthCm, targetCm), Math.max(heightCm, targetCm));
    double pixelCm = Math.sqrt(widthCm * heightCm);
    if (pixelCm <= coarsestCm * (1 + TOLERANCE)) {
      return reduced;
    }
    List<Note> notes = new ArrayList<>(reduced.notes);
    notes.add(
        Note.about(
            image.path(),
            Note.Kind.COARSE_PIXELS,
            "its pixels of %s cm are much coarser than the %s cm at which the model works best, so small things are lost and classes may be wrong. Use imagery of %s cm or finer, or fine-tune with 'nadir train'."
                .formatted(centimetres(pixelCm), centimetres(bestCm), centimetres(coarsestCm))));
    return new ResampledImage(reduced.raster, notes);
  }

  private static ResampledImage exactly(
      Raster image, double widthCm, double heightCm, double targetCm) {
    if (Math.max(widthCm, heightCm) / targetCm > MAX_ENLARGEMENT
        || Math.min(widthCm, heightCm) / targetCm < 1 / MAX_REDUCTION) {
      throw new BadInputException(
          image.path(),
          Message.of(
              "cannot be resampled from " + describeChange(widthCm, heightCm, targetCm),
              ": the limit is " + (int) MAX_ENLARGEMENT + " times finer or ",
              (int) MAX_REDUCTION + " times coarser. Try ",
              Setting.GSD.to("native"),
              "."));
    }
    return resample(image, widthCm, heightCm, targetCm, targetCm);
  }

  private static ResampledImage resample(
      Raster image, double widthCm, double heightCm, double newWidthCm, double newHeightCm) {
    double scaleX = widthCm / newWidthCm;
    double scaleY = heightCm / newHeightCm;
    if (Math.abs(scaleX - 1) < TOLERANCE && Math.abs(scaleY - 1) < TOLERANCE) {
      return new ResampledImage(image, List.of());
    }
    Raster resampled =
        image.resampled(
            (int) Math.max(1, Math.round(image.width() * scaleX)),
            (int) Math.max(1, Math.round(image.height() * scaleY)));
    Note note =
        Note.of(
            Note.Kind.RESAMPLED,
            "Resampled from "
                + describeChange(widthCm, heightCm, Math.min(newWidthCm, newHeightCm)),
            ", which is " + resampled.width() + " x " + resampled.height(),
            " px; the mask is on the image's own grid.");
    return new ResampledImage(resampled, List.of(note));
  }

  private static String describeChange(double widthCm, double heightCm, double targetCm) {
    return String.format(
        Locale.ROOT, "%.4g x %.4g cm a pixel to %.4g", widthCm, heightCm, targetCm);
  }

  private static String centimetres(double cm) {
    return String.format(Locale.ROOT, "%.1f", cm).replaceFirst("\\.0$", "");
  }
}
