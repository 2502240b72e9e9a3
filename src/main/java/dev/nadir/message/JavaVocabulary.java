package dev.nadir.message;

import java.util.Locale;

/** Spells a setting as the method or parameter of the Java API that sets it. */
final class JavaVocabulary implements Vocabulary {
  @Override
  public String name(Setting setting) {
    return switch (setting) {
      case BACKEND, PRECISION, THREADS, DEVICE, BANDS, RANGE, WHOLE, TTA, SIZE ->
          setting.hyphenated();
      case DLA_CORE -> "dlaCore";
      case NODATA -> "noData";
      case TILE -> "tilePx";
      case OVERLAP -> "overlapPx";
      case GSD -> "gsdCm";
      case IMAGE_GSD -> "imageGsdCm";
      case PIXEL_FORMAT -> "pixelFormat";
      case FOV -> "fovDeg";
      case MIN_PIXELS -> "minPixels";
      case SIMPLIFY -> "simplifyPx";
      case OVERWRITE -> "overwrite(true)";
      default -> "the " + setting.hyphenated().replace('-', ' ') + " option";
    };
  }

  @Override
  public String choice(Setting setting, String value) {
    return switch (setting) {
      case GSD -> value.equals("native") ? "nativeGsd()" : "gsdCm(" + value + ")";
      case NODATA -> value.equals("none") ? "ignoreNoData()" : "noData(" + value + ")";
      case MODEL -> "Model.named(\"" + value + "\")";
      case BACKEND, PRECISION -> name(setting) + "(" + value.toUpperCase(Locale.ROOT) + ")";
      case THREADS, DEVICE, BANDS, RANGE, DLA_CORE, TILE, OVERLAP, IMAGE_GSD ->
          name(setting) + "(" + value + ")";
      default -> name(setting) + " (" + value + ")";
    };
  }
}
