package dev.nadir.model;

/**
 * The keys of an ONNX file's metadata that Nadir reads or writes. {@code docs/models.md} says what
 * each means.
 *
 * <p>Those that do not begin with {@code nadir.} are conventions of other tools, chiefly the QGIS
 * plugin Deepness and the library GeoDeep.
 */
final class MetadataKeys {
  /** The version of the {@code nadir.} keys, which is stored under {@link #FORMAT}. */
  static final int FORMAT_VERSION = 1;

  static final String MODEL_TYPE = "model_type";
  static final String TASK = "task";
  static final String CLASS_NAMES = "class_names";
  static final String NAMES = "names";
  static final String RESOLUTION = "resolution";
  static final String TILE_SIZE = "tile_size";
  static final String TILES_SIZE = "tiles_size";
  static final String IMAGE_SIZE = "imgsz";
  static final String TILES_OVERLAP = "tiles_overlap";
  static final String MEAN = "standardization_mean";
  static final String STD = "standardization_std";
  static final String THRESHOLD = "seg_thresh";

  static final String FORMAT = "nadir.format";
  static final String NETWORK = "nadir.network";
  static final String TRAINED = "nadir.trained";
  static final String TRAINING = "nadir.training";
  static final String TAUGHT = "nadir.taught";
  static final String COLORS = "nadir.colors";
  static final String LABEL_COLORS = "nadir.label_colors";
  static final String LABEL_TABLE = "nadir.label_table";
  static final String SIZE_MULTIPLE = "nadir.size_multiple";
  static final String MAX_TILE_PX = "nadir.max_tile_px";
  static final String BANDS = "nadir.bands";
  static final String BAND_NAMES = "nadir.band_names";
  static final String RANGES = "nadir.ranges";
  static final String RAW_SAMPLES = "nadir.raw_samples";
  static final String MULTI_LABEL = "nadir.multi_label";
  static final String BGR = "nadir.bgr";
  static final String COARSEST_RESOLUTION = "nadir.coarsest_resolution";
  static final String CALIBRATED = "nadir.calibrated";
  static final String QUANTIZED_FROM = "nadir.quantized_from";
  static final String INT8_AGREEMENT = "nadir.int8_agreement";

  private MetadataKeys() {}
}
