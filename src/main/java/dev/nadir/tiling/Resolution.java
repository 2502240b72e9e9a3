package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.geo.Ground;
import dev.nadir.model.Model;
import dev.nadir.raster.Raster;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The ground resolution that a model is shown.
 *
 * @param cm centimetres a pixel; 0 for the image's own, and null for the model's if it has one
 */
public record Resolution(@Nullable Double cm) {
  /** The model's, where it and the image both say. */
  public static final Resolution MODELS = new Resolution(null);

  /** The image's own. */
  public static final Resolution NATIVE = new Resolution(0.0);

  private static final double MAX_ENLARGEMENT = 16;
  private static final double MAX_REDUCTION = 100;

  /** A difference this small is not worth the blur of resampling. */
  private static final double TOLERANCE = 0.01;

  /** The image as the model is to see it. {@code notes} hears what was done. */
  Raster apply(Raster image, Model model, Consumer<String> notes) {
    double wanted = cm != null ? cm : model.file().metadata().resolutionCm().orElse(0.0);
    if (wanted == 0) {
      return image;
    }
    Optional<Ground.PixelSize> pixel =
        image.ground().map(ground -> ground.pixelAt(image.width() / 2.0, image.height() / 2.0));
    if (pixel.isEmpty()) {
      if (cm != null) {
        throw new BadInputException(
            image.path(), "does not say how large its pixels are on the ground, which --gsd needs");
      }
      notes.accept(
          "The model is made for "
              + (float) wanted
              + " cm a pixel. The image does not say what it has, and was not resampled.");
      return image;
    }
    double across = 100 * pixel.get().widthM() / wanted;
    double down = 100 * pixel.get().heightM() / wanted;
    String change =
        String.format(
            Locale.ROOT, "%.4g x %.4g cm a pixel to %.4g", across * wanted, down * wanted, wanted);
    if (Math.max(across, down) > MAX_ENLARGEMENT || Math.min(across, down) < 1 / MAX_REDUCTION) {
      throw new BadInputException(
          image.path(),
          "cannot be resampled from "
              + change
              + ": the limit is "
              + (int) MAX_ENLARGEMENT
              + " times finer or "
              + (int) MAX_REDUCTION
              + " times coarser. Try --gsd native.");
    }
    if (Math.abs(across - 1) < TOLERANCE && Math.abs(down - 1) < TOLERANCE) {
      return image;
    }
    Raster seen =
        image.resampled(
            (int) Math.max(1, Math.round(image.width() * across)),
            (int) Math.max(1, Math.round(image.height() * down)));
    notes.accept(
        "Resampled from "
            + change
            + ", which is "
            + seen.width()
            + " x "
            + seen.height()
            + " px; the mask is on the image's own grid.");
    return seen;
  }
}
