package dev.nadir.message;

import dev.nadir.annotation.Internal;
import java.util.Locale;

/**
 * An option that a message can name. The command line, the HTTP API and the Java API each spell it
 * in their own way, through a {@link Vocabulary}.
 */
@Internal
public enum Setting {
  // The model and its engine.
  MODEL,
  MODEL_OUTPUT,
  MEAN,
  STD,
  RAW_SAMPLES,
  BGR,
  THRESHOLD,
  BACKEND,
  PRECISION,
  THREADS,
  DEVICE,
  DLA_CORE,

  // Reading and tiling.
  BANDS,
  RANGE,
  NODATA,
  TILE,
  OVERLAP,
  WHOLE,
  TTA,
  GSD,
  IMAGE_GSD,

  // Outputs.
  OVERWRITE,
  CONFIDENCE,
  POLYGONS,
  MIN_PIXELS,
  SIMPLIFY,
  KEEP,
  SQUARE,

  // Reports and changes.
  AREA,
  ZONES,
  ZONE_FIELD,
  IMAGE,
  MIN_AREA,
  MIN_CONFIDENCE,

  // Cameras and video.
  SIZE,
  PIXEL_FORMAT,
  FOV,
  CAMERA_PITCH,
  CAMERA_HEADING,
  HEIGHT,
  MOUNT,
  DELAY,
  START_TIME,
  MAVLINK,
  MAVLINK_KEY,
  RADIO_RATE,
  MAP,
  DEM,
  TRUST,
  BITRATE,
  STREAM,
  VIDEO,
  MASKS,
  RESERVE,
  MAX_FRAMES,

  // The server.
  HOST,
  PORT,
  DATA,
  STATE,
  MAX_UPLOAD,

  // Scoring and training.
  CLASSES,
  CLASS_FIELD,
  BACKGROUND,
  PREDICTIONS,
  PAPER,
  AS_PAPER,
  BACKBONE,
  FROM,
  HEAD,
  RECIPE,
  STEPS,
  BATCH,
  CROP,
  LEARNING_RATE,
  LOSSES,
  ZOOM,
  BALANCE,
  MOSAIC,
  KEPT_CROPS,
  FOLDER_WEIGHTS,
  CLASS_WEIGHTS,
  HOLD_OUT,
  VAL,
  UNLABELLED,
  RESOLUTION,
  TEACHER,
  TEACHER_MEGAPIXELS,
  TILES,

  // Measuring and certifying.
  FRAME_SIZE,
  WARM_UP,
  DURATION,
  IDLE_TIME,
  ITERATIONS,
  SHAPES,
  EXPORT_TIMES,
  RATE,
  DEADLINE,
  PERCENTILE,
  QUERIES,
  SOAK,
  MARGIN,
  KEY;

  /** A setting together with a value for it, such as the precision "fp32". */
  public record Choice(Setting setting, String value) {}

  /** This setting with a value, as a part of a {@link Message}. */
  public Choice to(Object value) {
    return new Choice(this, String.valueOf(value));
  }

  /** Its name in lower case, with hyphens between the words: {@code image-gsd}. */
  public String hyphenated() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
