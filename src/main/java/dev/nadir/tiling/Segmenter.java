package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.raster.Raster;
import dev.nadir.stream.FrameSources;
import dev.nadir.teach.LessonClasses;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/**
 * Turns images into class masks: files, frames in memory, or each frame of a camera or a video.
 *
 * <pre>{@code
 * try (Segmenter segmenter = Segmenter.open(Model.named("dsanet32"));
 *     Raster ortho = Raster.open(Path.of("ortho.tif"))) {
 *   Report report = segmenter.segment(ortho, Path.of("classes.tif"));
 * }
 * }</pre>
 *
 * <p>Whoever opens a segmenter closes it. Any number of threads may use it at once, and then share
 * its engine.
 */
public final class Segmenter implements AutoCloseable {
  private final SegmentationCore core;
  private final ReadOptions readOptions;
  private final boolean overwrite;

  private Segmenter(SegmentationCore core, ReadOptions readOptions, boolean overwrite) {
    this.core = core;
    this.readOptions = readOptions;
    this.overwrite = overwrite;
  }

  /** Opens a segmenter with the default options. */
  public static Segmenter open(Model model) {
    return builder(model).open();
  }

  /** Starts to choose options. */
  public static Builder builder(Model model) {
    return new Builder(model);
  }

  /**
   * Writes an image's mask: a Cloud Optimized GeoTIFF for {@code .tif}, or a palette PNG for {@code
   * .png}. The file appears whole or not at all. Interrupting the thread stops the work.
   *
   * @throws BadInputException if the image is damaged, or the output exists and may not be replaced
   * @throws NadirException if the work fails
   */
  public Report segment(Raster image, Path mask) {
    return writeOutputs(image, Outputs.maskOnly(mask, overwrite));
  }

  /**
   * Writes an image's mask as {@link #segment(Raster, Path)} does, and its regions as polygons:
   * {@code .geojson}, {@code .gpkg}, {@code .shp} or {@code .kml}. All the files appear, or none.
   *
   * @param minPixels regions with fewer pixels are merged into their largest neighbour
   * @param simplifyPx about how far an outline may move; 0 follows every pixel's edge
   */
  public Report segment(Raster image, Path mask, Path polygons, long minPixels, double simplifyPx) {
    PolygonOptions polygonOptions = new PolygonOptions(polygons, minPixels, simplifyPx);
    return writeOutputs(
        image,
        Outputs.of(mask, /* preview= */ null, /* confidence= */ null, polygonOptions, overwrite));
  }

  /**
   * Segments a frame in memory into {@code result}, and writes no file. Threads that do this at the
   * same time each need a result of their own.
   *
   * @return the same as {@link FrameResult#report}
   * @throws BadInputException if the frame cannot be used with this segmenter's model and options
   * @throws NadirException if the work fails
   */
  public Report segment(Frame frame, FrameResult result) {
    FrameSources.requirePlainRgb(readOptions, "a frame in memory");
    result.fill(core, frame);
    return result.report();
  }

  /**
   * Prepares to segment each frame of a source. Nothing is opened until {@link
   * SourceRun#forEachFrame}.
   *
   * @param name a video file, a photo, a folder of photos, an {@code rtsp://} or {@code udp://}
   *     address, a camera such as {@code /dev/video0}, or {@code -} for standard input
   */
  public SourceRun source(String name) {
    return new SourceRun(core, name);
  }

  /**
   * Starts to teach this segmenter's model. Strokes of a class that it has correct it, and a new
   * name adds a class. The segmenter itself does not change.
   */
  public Lesson teach() {
    return new Lesson(core.model(), core.options(), /* classes= */ null, overwrite);
  }

  /** Starts to teach the model anew, with these classes in place of its own. */
  public Lesson teach(List<String> classNames) {
    return new Lesson(core.model(), core.options(), LessonClasses.named(classNames), overwrite);
  }

  private Report writeOutputs(Raster image, Outputs outputs) {
    if (readOptions.equals(ReadOptions.COLORS)) {
      return toReport(core.segment(image, outputs, Progress.NONE));
    }
    // Raster.open chose the file's usual bands and range, before the model and options were known.
    try (Raster reopened = Raster.open(image.path(), readOptions)) {
      return toReport(core.segment(reopened, outputs, Progress.NONE));
    }
  }

  private Report toReport(ImageResult result) {
    return new Report(result.info(), result.seconds(), result.classes(), core.isCalibrated());
  }

  /** Frees the engine. Closing twice is harmless. */
  @Override
  public void close() {
    core.close();
  }

  /**
   * Options for a segmenter. Each means the same as the command line's option of that name. One
   * thread uses a builder at a time.
   */
  public static final class Builder {
    private final Model model;
    private final SegmentOptions.Builder options = SegmentOptions.builder();
    private Consumer<String> textListener = text -> {};
    private Consumer<Note> noteListener = note -> {};
    private boolean overwrite;

    private Builder(Model model) {
      this.model = model;
    }

    /** Sets the back end. */
    public Builder backend(Backend value) {
      options.backend(value);
      return this;
    }

    /** Sets the precision. */
    public Builder precision(Precision value) {
      options.precision(value);
      return this;
    }

    /** Sets how many threads run the model on a CPU, and how many read. */
    public Builder threads(int count) {
      options.threads(count);
      return this;
    }

    /** Sets the device profile: a bundled one's name, or a file's path. */
    public Builder device(String profile) {
      options.device(profile);
      return this;
    }

    /** Runs the model on one of a Jetson's two deep-learning accelerators: 0 or 1. */
    public Builder dlaCore(int index) {
      options.dlaCore(index);
      return this;
    }

    /**
     * Sets a listener for warnings and for news of long waits, such as the building of a TensorRT
     * plan. It gets lines of text, from any thread.
     */
    public Builder listener(Consumer<String> messages) {
      textListener = messages;
      return this;
    }

    /** Sets a listener for the same messages as {@link #listener}, each with its kind. */
    public Builder noteListener(Consumer<Note> notes) {
      noteListener = notes;
      return this;
    }

    /** Sets whether each image runs as one tile. That takes memory in proportion to its size. */
    public Builder whole(boolean asOneTile) {
      options.whole(asOneTile);
      return this;
    }

    /**
     * Sets test-time augmentation: each tile runs in four mirror images, whose scores are averaged.
     */
    public Builder tta(boolean augment) {
      options.tta(augment);
      return this;
    }

    /** Chooses which of a file's bands, counted from 1, are read as red, green and blue. */
    public Builder bands(int red, int green, int blue) {
      options.bands(List.of(red, green, blue));
      return this;
    }

    /** Chooses the bands, counted from 1, for a model that takes any number of them. */
    public Builder bands(List<Integer> numbers) {
      options.bands(List.copyOf(numbers));
      return this;
    }

    /** Says that a pixel has no data if all its bands have this value, whatever a file declares. */
    public Builder noData(double value) {
      options.noData(new NoDataChoice(List.of(value)));
      return this;
    }

    /**
     * Says that every pixel but NaN has data, whatever a file's alpha band, mask or no-data value
     * says.
     */
    public Builder ignoreNoData() {
      options.noData(NoDataChoice.NONE);
      return this;
    }

    /** Sets which of a file's sample values are stretched to 0 and to 255. */
    public Builder range(double min, double max) {
      options.range(new SampleRange(min, max));
      return this;
    }

    /** Sets the side of a tile. */
    public Builder tilePx(int side) {
      options.tilePx(side);
      return this;
    }

    /** Sets how far neighbouring tiles overlap. */
    public Builder overlapPx(int width) {
      options.overlapPx(width);
      return this;
    }

    /**
     * Resamples each image to this ground sample distance (GSD), in centimetres a pixel, and not to
     * the model's own.
     */
    public Builder gsdCm(double cm) {
      options.gsdCm(cm);
      return this;
    }

    /** Turns resampling off, so that the model gets each image at the image's own resolution. */
    public Builder nativeGsd() {
      options.nativeGsd();
      return this;
    }

    /** States how many centimetres a pixel the images have, whatever they say themselves. */
    public Builder imageGsdCm(double cm) {
      options.imageGsdCm(cm);
      return this;
    }

    /** Sets whether an existing output is replaced. */
    public Builder overwrite(boolean replace) {
      overwrite = replace;
      return this;
    }

    /**
     * Opens the segmenter.
     *
     * @throws BadInputException if an option is out of range, or cannot be met with this model on
     *     this machine
     */
    public Segmenter open() {
      options.listener(asNoteListener(textListener).andThen(noteListener));
      ReadOptions readOptions = options.build().readOptionsFor(model);
      return new Segmenter(SegmentationCore.open(model, options.build()), readOptions, overwrite);
    }

    private static Consumer<Note> asNoteListener(Consumer<String> lines) {
      return note ->
          lines.accept((note.kind() == Note.Kind.PROGRESS ? "" : "warning: ") + note.text());
    }
  }
}
