package dev.nadir.core;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.Device;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.engine.select.ParityTiles;
import dev.nadir.engine.select.Workload;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskRecord;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.OutputWriters;
import dev.nadir.output.Outputs;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.ImageJob;
import dev.nadir.pipeline.Pipeline;
import dev.nadir.pipeline.Sinks;
import dev.nadir.pipeline.StageClock;
import dev.nadir.pipeline.Tiling;
import dev.nadir.raster.Raster;
import dev.nadir.zones.AreaOfInterest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * Maps images with one model. The command line, the HTTP API, the page and the Java API all call
 * this, so they give the same mask and the same notes.
 *
 * <p>Whoever opens one closes it. Any number of threads may use it at once, and share its engine.
 */
public final class SegmentationCore implements AutoCloseable {
  private final Model model;
  private final SegmentOptions options;
  private final EngineFactory engines;
  private final InputSpec input;
  private final TileSize usualTile;
  private final ClassList classes;
  private final boolean givesLabels;
  private final boolean isMultiLabel;
  private final List<Note> modelNotes;
  private final StageClock stages = new StageClock();
  private final PipelineCache pipelines;

  /** For tiles that are shaped to fit a frame, so that a frame never waits for a large image. */
  private final PipelineCache framePipelines;

  private SegmentationCore(Model model, SegmentOptions options) {
    this.model = model;
    this.options = options;
    engines = EngineFactory.forModel(model, options, DemoScene::tiles);
    input = engines.input();
    usualTile = TileSize.of(model, options.whole() ? SegmentOptions.DEFAULTS : options, engines);
    OutputSpec output = engines.outputSpec(usualTile.width(), usualTile.height());
    classes = model.file().metadata().classes(output, model.outputIndex());
    givesLabels = output.isLabels();
    isMultiLabel = output.isMultiLabel();
    modelNotes =
        Stream.concat(ModelNotes.of(model).stream(), ModelNotes.of(model, output).stream())
            .toList();
    pipelines = new PipelineCache(engines, options.threads(), stages);
    framePipelines = new PipelineCache(engines, options.threads(), stages);
    requireScores(options.tta(), Setting.TTA);
  }

  /**
   * Loads a model, and opens its engine. With the option {@code whole}, the engine waits for the
   * first image, whose size it needs.
   */
  public static SegmentationCore open(Model model, SegmentOptions options) {
    SegmentationCore core = new SegmentationCore(model, options);
    if (!options.whole()) {
      core.tileEngine();
    }
    return core;
  }

  /** A model's classes, found without opening an engine. */
  public static ClassList classesOf(Model model) {
    if (model.tensorRtPlan().isEmpty()) {
      return new SegmentationCore(model, SegmentOptions.onCpu(Precision.AUTO, 1)).classes;
    }
    if (model.file().onnx().hasGraph()) {
      // The ONNX file beside a TensorRT plan has the same classes, and needs no GPU.
      Model beside = Model.inMemory(model.name(), model.file().onnx());
      return classesOf(beside.withOutput(String.valueOf(model.outputIndex() + 1)));
    }
    return new SegmentationCore(model, SegmentOptions.DEFAULTS).classes;
  }

  /** Writes an image's mask and other outputs. They appear whole or not at all. */
  public ImageResult segment(Raster image, Outputs outputs, Progress progress) {
    return segment(LocatedImage.locate(image), options, outputs, progress);
  }

  /**
   * The same, with options for this image alone. Those that choose the engine (back end, precision,
   * threads and device) stay as they were when this core was opened.
   */
  public ImageResult segment(
      LocatedImage located, SegmentOptions imageOptions, Outputs outputs, Progress progress) {
    long startNs = System.nanoTime();
    Raster image = located.image();
    ClassCounts counts = new ClassCounts(image.width(), image.areaGrid());
    Legend legend = legend();
    SegmentationInfo run;
    try (OutputWriters files = new OutputWriters(outputs, image)) {
      run =
          segmentInto(located, imageOptions, files.open(legend, counts, !givesLabels), progress)
              .plusNotes(files.coordinateSystemNote().stream().toList());
      files.commit(
          MaskRecord.of(legend, run.notes(), image.path())
              .withConfidence(run.confidence(), isCalibrated()));
    }
    return new ImageResult(
        run,
        (System.nanoTime() - startNs) / 1e9,
        ClassTotal.of(legend, counts),
        ResampledImage.pixelSize(located, imageOptions));
  }

  /** Sends an image's mask to {@code sinks}, and writes no file. */
  public SegmentationInfo segmentInto(Raster image, Sinks sinks, Progress progress) {
    return segmentInto(LocatedImage.locate(image), options, sinks, progress);
  }

  /** The same, with options for this image alone. */
  public SegmentationInfo segmentInto(
      LocatedImage given, SegmentOptions imageOptions, Sinks sinks, Progress progress) {
    LocatedImage located = ResampledImage.trimmed(given, model.file().metadata());
    requireScores(imageOptions.tta(), Setting.TTA);
    requireScores(sinks.confidence() != null, Setting.CONFIDENCE);
    if (sinks.scores() != null) {
      requireScores();
    }
    Raster image = located.image();
    ResampledImage resampled = ResampledImage.of(located, imageOptions, model.file().metadata());
    TileSize anyImageTile = tileFor(resampled.raster(), imageOptions);
    // The size of a resampled frame changes with the aircraft's height, so no shape would last.
    Optional<TileSize> frameTile =
        resampled.raster().bounds().equals(image.bounds())
            ? anyImageTile.shapedForFrame(image.width(), image.height(), model, imageOptions, input)
            : Optional.empty();
    TileSize tile = frameTile.orElse(anyImageTile);
    if (frameTile.isPresent() && framePipelines.currentEngine().isEmpty()) {
      pipelines.releaseIfIdle();
    }
    Tiling.Joining joining =
        imageOptions.slidingStepPx() == null
            ? Tiling.Joining.CROSS_FADE
            : Tiling.Joining.MEAN_PROBABILITY;
    Tiling tiling = new Tiling(tile.overlapPx(), tile.multiplePx(), imageOptions.tta(), joining);
    Optional<AreaOfInterest> area =
        Optional.ofNullable(imageOptions.area()).map(file -> new AreaOfInterest(file, image));
    Raster seen = resampled.raster().inFormat(model.pixelFormat());
    ImageJob job =
        new ImageJob(
            area.map(AreaOfInterest::clippedImage).orElse(image),
            area.map(inside -> inside.skippingTilesOutside(seen)).orElse(seen),
            tiling,
            classes.size(),
            sinks);
    return (frameTile.isPresent() ? framePipelines : pipelines)
        .use(
            new PipelineCache.Key(tile.width(), tile.height(), workloadOf(job, imageOptions)),
            ParityTiles.from(seen),
            open -> {
              Pipeline.Result result = open.pipeline().run(job, progress);
              List<Note> notes = new ArrayList<>(ImageNotes.of(located));
              notes.addAll(resampled.notes());
              area.map(AreaOfInterest::note).ifPresent(notes::add);
              notes.addAll(result.confidence().doubts(image.path(), hasHeavierAlternative()));
              return engineInfo(open.engine(), tile).withResult(result).plusNotes(notes);
            });
  }

  private TileSize tileFor(Raster resampled, SegmentOptions imageOptions) {
    synchronized (engines) {
      if (imageOptions.whole()) {
        return TileSize.whole(model, engines, resampled);
      }
      return imageOptions.equals(options) ? usualTile : TileSize.of(model, imageOptions, engines);
    }
  }

  private static Workload workloadOf(ImageJob job, SegmentOptions imageOptions) {
    if (!imageOptions.whole()) {
      return Workload.MANY_TILES;
    }
    boolean needsScores = imageOptions.tta() || job.sinks().needsScores() || job.isResampled();
    return needsScores ? Workload.SINGLE_TILE : Workload.SINGLE_TILE_MASK;
  }

  /** Whether DINOv2 is worth suggesting to someone whose map is unsure. */
  private boolean hasHeavierAlternative() {
    return !model.file().metadata().networkName().orElse("").startsWith("dinov2");
  }

  /** Refuses a model that gives only class ids, for a caller that will ask for scores. */
  public void requireScores() {
    requireScores(true, "a result with scores");
  }

  /** {@code wantedBy} is a {@link Setting}, or words for what wants the scores. */
  private void requireScores(boolean wanted, Object wantedBy) {
    if (wanted && givesLabels) {
      throw new BadInputException(
          model.name(),
          Message.of("gives classes and no scores, so ", wantedBy, " cannot work with it"));
    }
  }

  /**
   * What will run, before any image has. With the option {@code whole}, the precision is not known
   * until the first image.
   */
  public SegmentationInfo engineInfo() {
    Optional<Engine> engine = currentEngine();
    if (engine.isPresent()) {
      return engineInfo(engine.get(), usualTile);
    }
    synchronized (engines) {
      Device device = engines.device();
      return new SegmentationInfo(
              device.backend(),
              options.precision(),
              /* kernels= */ Optional.empty(),
              device.profile().name(),
              usualTile,
              0,
              0,
              engines.notes(),
              OptionalDouble.empty())
          .plusNotes(modelNotes);
    }
  }

  private Optional<Engine> currentEngine() {
    return pipelines.currentEngine().or(framePipelines::currentEngine);
  }

  /** How many tiles its engine works on at the same time. */
  public int tilesAtOnce() {
    return currentEngine().map(Engine::tilesAtOnce).orElse(1);
  }

  private SegmentationInfo engineInfo(Engine engine, TileSize tile) {
    synchronized (engines) {
      return SegmentationInfo.ofEngine(engines, engine, tile).plusNotes(modelNotes);
    }
  }

  /** The engine for the usual tile, for a benchmark that is this core's only user. */
  public Engine tileEngine() {
    PipelineCache.Key key =
        new PipelineCache.Key(usualTile.width(), usualTile.height(), Workload.MANY_TILES);
    return pipelines.use(key, /* imagery= */ null, PipelineCache.Entry::engine);
  }

  /** Where its engines come from, for a caller that is this core's only user. */
  public EngineFactory engines() {
    return engines;
  }

  public Model model() {
    return model;
  }

  /** The options that it was opened with. */
  public SegmentOptions options() {
    return options;
  }

  /** Whether the model gives scores, and not only class ids. */
  public boolean givesScores() {
    return !givesLabels;
  }

  /** Whether the model's confidence was fitted to its accuracy. */
  public boolean isCalibrated() {
    return model.file().metadata().isCalibrated();
  }

  /** Whether class 0 was added, for the pixels in which the model finds none of its classes. */
  public boolean isMultiLabel() {
    return isMultiLabel;
  }

  /** How long the pipeline's stages have worked. */
  public StageClock stages() {
    return stages;
  }

  public ClassList classes() {
    return classes;
  }

  /** What the values of its masks mean. */
  public Legend legend() {
    // A model that gives ids and names no classes may use any id, so only those found are listed.
    boolean classesAreUnknown = givesLabels && classes.size() == LandClass.NO_DATA;
    return new Legend(
        classes.classes(),
        classesAreUnknown,
        model.isTrained() ? "" : "UNTRAINED MODEL",
        String.valueOf(Path.of(model.name()).getFileName()));
  }

  /** Waits for running images, and frees the engine. Closing twice is harmless. */
  @Override
  public void close() {
    pipelines.close();
    framePipelines.close();
  }
}
