package dev.nadir.teach;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.core.ResampledImage;
import dev.nadir.core.TileSize;
import dev.nadir.demo.DemoScene;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Metadata;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.system.WorkerPool;
import dev.nadir.teach.export.TaughtModel;
import dev.nadir.teach.export.TaughtRecord;
import dev.nadir.teach.features.Backbone;
import dev.nadir.teach.features.FeatureCache;
import dev.nadir.teach.features.TileFeatures;
import dev.nadir.teach.features.TiledImage;
import dev.nadir.teach.fit.Head;
import dev.nadir.teach.fit.HeadFitter;
import dev.nadir.teach.fit.StrokeSample;
import dev.nadir.teach.strokes.Stroke;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One lesson: a model, the strokes that were painted for it so far, and the head that fits them.
 * The command line and the Java API both call this. The model runs once on each tile, so another
 * stroke costs only another fit.
 *
 * <p>One thread uses it at a time, and its creator closes it.
 */
public final class Teaching implements AutoCloseable {
  /** Beside the strokes' tiles, the lesson looks at a grid of this many a side on each image. */
  private static final int SPREAD_TILES_A_SIDE = 3;

  /** Of a stroke that crosses more tiles, only the spots in this many are used. */
  private static final int MAX_TILES_PER_STROKE = 4;

  private final SegmentOptions options;
  private final TileSize tileSize;
  private final Backbone backbone;
  private final TaughtRecord earlier;
  private final FeatureCache cache;
  private final ClassList startClasses;
  private final boolean hasClassList;
  private final boolean corrects;
  private final List<StrokeSample> remembered;
  private final List<StrokeSample> painted = new ArrayList<>();
  private final Background background = new Background();
  private final Map<Raster, TiledImage> openImages = new HashMap<>();
  private final Set<String> imageNames = new LinkedHashSet<>();
  private final Set<Note> notes = new LinkedHashSet<>();

  /** Null when the strokes have changed since it was fitted. */
  private @Nullable Head head;

  /**
   * Loads a model.
   *
   * @param classList the new model's classes; null to correct the model's own, and add to them
   */
  public Teaching(Model model, SegmentOptions requested, @Nullable ClassList classList) {
    if (model.tensorRtPlan().isPresent()) {
      throw new BadInputException(
          model.name(), "is a TensorRT plan; teach the ONNX file that it was built from");
    }
    options = requested.toBuilder().whole(false).tta(false).build();
    EngineFactory engines =
        EngineFactory.forModel(
            model, SegmentOptions.onCpu(Precision.AUTO, options.threads()), DemoScene::tiles);
    tileSize = TileSize.of(model, options, engines);
    if (engines.input().batchSize() > 1) {
      throw new BadInputException(
          model.name(),
          "takes only whole batches, so it cannot be taught; export it with a batch of 1");
    }
    BatchShape tile = new BatchShape(1, tileSize.width(), tileSize.height());
    OutputSpec output = engines.outputSpec(tile.width(), tile.height());
    ClassList own = model.file().metadata().classes(output, model.outputIndex());
    Optional<TaughtRecord> record = TaughtRecord.readFrom(model);
    backbone =
        record.isPresent()
            ? Backbone.ofTaught(model, record.get().layers())
            : Backbone.choose(model, output, tile, options.threads());
    earlier = record.orElseGet(() -> TaughtRecord.blank(model, own.names(), backbone.layers()));
    hasClassList = classList != null;
    startClasses = classList != null ? classList : own;
    corrects = !hasClassList && earlier.corrects();
    remembered =
        earlier.samples().stream()
            .filter(stroke -> startClasses.idOf(stroke.className()).isPresent())
            .toList();
    if (!model.isTrained()) {
      notes.add(
          Note.of(
              Note.Kind.MODEL,
              model.name() + " is untrained, so its features are random, and teach it little."));
    }
    cache = new FeatureCache(backbone, tile, options.threads());
  }

  /** The classes so far: those that it started with, and then the new ones that strokes named. */
  public ClassList classes() {
    return LessonClasses.extended(
        startClasses, painted.stream().map(StrokeSample::className).toList());
  }

  /**
   * Learns from strokes on an image, which must stay open until it is {@linkplain #release
   * released}.
   *
   * @throws BadInputException if none of them lies on the image's data
   */
  public void add(Raster image, List<Stroke> strokes) {
    requireKnownClasses(image, strokes);
    TiledImage tiled = tiled(image);
    List<Map<Window, List<Stroke.Spot>>> spotsByStroke =
        strokes.stream().map(stroke -> spotsByTile(tiled, stroke)).toList();
    long offImage = strokes.stream().filter(stroke -> stroke.spots().isEmpty()).count();
    long unusable = spotsByStroke.stream().filter(Map::isEmpty).count();
    if (unusable > 0) {
      reportUnusable(image, strokes.size(), offImage, unusable - offImage);
    }
    List<StrokeSample> samples =
        strokes.stream()
            .map(stroke -> new StrokeSample(stroke.className(), new ArrayList<>()))
            .toList();
    // Going tile by tile runs the model once on each, however little the cache holds.
    List<Window> tiles =
        spotsByStroke.stream()
            .flatMap(spots -> spots.keySet().stream())
            .distinct()
            .sorted(Comparator.comparingInt(Window::y).thenComparingInt(Window::x))
            .toList();
    List<Window> spread = tiled.spreadTiles(SPREAD_TILES_A_SIDE);
    for (Window tile : tiles) {
      TileFeatures features = cache.featuresOf(tiled, tile);
      for (int i = 0; i < strokes.size(); i++) {
        for (Stroke.Spot spot : spotsByStroke.get(i).getOrDefault(tile, List.of())) {
          samples
              .get(i)
              .pixels()
              .add(features.at(tiled.resampledX(spot.x()), tiled.resampledY(spot.y())));
        }
      }
      background.addTile(tiled, tile, spread.size(), cache);
    }
    if (!tiles.isEmpty() && imageNames.add(String.valueOf(image.path().getFileName()))) {
      spread.forEach(tile -> background.addTile(tiled, tile, spread.size(), cache));
    }
    samples.stream().filter(sample -> !sample.pixels().isEmpty()).forEach(painted::add);
    head = null;
  }

  /** Whether any of a stroke lies on an image's data. */
  public boolean touchesData(Raster image, Stroke stroke) {
    return !spotsByTile(tiled(image), stroke).isEmpty();
  }

  private void requireKnownClasses(Raster image, List<Stroke> strokes) {
    ClassList now = classes();
    ClassList extended =
        LessonClasses.extended(
            now,
            strokes.stream()
                .map(Stroke::className)
                .distinct()
                .limit(2L * LandClass.NO_DATA)
                .toList());
    if (hasClassList && extended.size() > now.size()) {
      throw new BadInputException(
          image.path(),
          "a stroke has the class '%s', which the class list lacks; it has %s"
              .formatted(extended.names().get(now.size()), String.join(", ", now.names())));
    }
    if (extended.size() > LandClass.NO_DATA) {
      throw new BadInputException(
          image.path(),
          "its strokes name too many classes; a model has at most " + LandClass.NO_DATA);
    }
  }

  private void reportUnusable(Raster image, int strokes, long offImage, long onNoData) {
    String counts =
        (offImage > 0 ? offImage + " off the image" : "")
            + (offImage > 0 && onNoData > 0 ? " and " : "")
            + (onNoData > 0 ? onNoData + " on no-data" : "");
    if (offImage + onNoData == strokes) {
      throw new BadInputException(
          image.path(),
          "none of the strokes can be used, with "
              + counts
              + (offImage > 0 ? "; check their coordinate system" : ""));
    }
    notes.add(
        Note.about(
            image.path(),
            Note.Kind.TRAINING,
            "of " + strokes + " strokes, " + counts + " cannot be used."));
  }

  private static Map<Window, List<Stroke.Spot>> spotsByTile(TiledImage image, Stroke stroke) {
    Map<Window, List<Stroke.Spot>> byTile = new LinkedHashMap<>();
    for (Stroke.Spot spot : stroke.spots()) {
      if (image.hasDataAt(spot.x(), spot.y())) {
        byTile
            .computeIfAbsent(image.tileAt(spot.x(), spot.y()), tile -> new ArrayList<>())
            .add(spot);
      }
    }
    byTile
        .keySet()
        .retainAll(StrokeSample.thinned(List.copyOf(byTile.keySet()), MAX_TILES_PER_STROKE));
    return byTile;
  }

  private TiledImage tiled(Raster image) {
    return openImages.computeIfAbsent(
        image,
        key -> {
          Metadata metadata = backbone.model().file().metadata();
          LocatedImage located = ResampledImage.trimmed(LocatedImage.locate(image), metadata);
          ResampledImage resampled = ResampledImage.of(located, options, metadata);
          resampled.raster().sizeCacheForWindowHeight(tileSize.height());
          if (imageNames.isEmpty()) {
            notes.addAll(resampled.notes());
          }
          return new TiledImage(
              located.image(),
              resampled.raster().inFormat(backbone.model().pixelFormat()),
              tileSize);
        });
  }

  /** Drops what was kept for looking at an image again. What was learned from it stays. */
  public void release(Raster image) {
    Optional.ofNullable(openImages.remove(image)).ifPresent(cache::forget);
  }

  /** Takes back the last stroke, if there is one. */
  public void undo() {
    if (!painted.isEmpty()) {
      painted.remove(painted.size() - 1);
      head = null;
    }
  }

  /** The taught model's mask of a window of an image, row by row, from the strokes so far. */
  public byte[] preview(Raster image, Window view) {
    Head fitted = head();
    TiledImage tiled = tiled(image);
    return ViewMask.draw(
        tiled,
        view,
        tile -> cache.featuresOf(tiled, tile).scores(fitted.weights(), fitted.biases()));
  }

  /**
   * Redraws a reduced mask of a view, which has a class for every {@code stepPx} pixels. Its
   * no-data stays as it is.
   */
  public void redraw(byte[] mask, Raster image, Window view, int stepPx) {
    Head fitted = head();
    TiledImage tiled = tiled(image);
    for (int i = 0; i < mask.length; i++) {
      mask[i] = mask[i] == Validity.NO_DATA ? Validity.NO_DATA : 0;
    }
    ViewMask.fill(
        mask,
        tiled,
        view,
        stepPx,
        tile -> cache.featuresOf(tiled, tile).scores(fitted.weights(), fitted.biases()));
  }

  /** How many of an image's own pixels lie along the side of one of the model's tiles. */
  public double tileSpanPx(Raster image) {
    return tileSize.width() / tiled(image).resampledX(1);
  }

  /** All strokes, old and new, each with its class's name as the list spells it. */
  private List<StrokeSample> strokes() {
    ClassList classes = classes();
    List<StrokeSample> strokes =
        Stream.concat(remembered.stream(), painted.stream())
            .map(
                stroke ->
                    new StrokeSample(
                        classes.names().get(classes.idOf(stroke.className()).orElseThrow()),
                        stroke.pixels()))
            .toList();
    if (painted.isEmpty()) {
      throw new BadInputException(
          "there are no strokes to learn from; paint at least one. In a label image, 255 means"
              + " unpainted");
    }
    if (!corrects && strokes.stream().map(StrokeSample::className).distinct().count() < 2) {
      throw new BadInputException(
          Message.of(
              "only '"
                  + strokes.get(0).className()
                  + "' has strokes, and a model that starts anew needs strokes of at least two"
                  + " classes; paint another, or leave out ",
              Setting.CLASSES,
              " to correct the model's own"));
    }
    return strokes;
  }

  private List<float[]> backgroundFeatures() {
    List<float[]> features = background.featuresAfter(earlier.backgroundPixels());
    // An image that is nearly all no-data may have given none.
    return features.isEmpty() ? painted.get(0).pixels() : features;
  }

  private HeadFitter fitter() {
    return new HeadFitter(classes(), backbone.layers(), corrects, backgroundFeatures());
  }

  private Head head() {
    if (head == null) {
      List<StrokeSample> strokes = strokes();
      head = fitter().fit(strokes);
    }
    return head;
  }

  /** Judges the lesson on strokes that are held out, which takes a few more fits. */
  public Judgement judge() {
    List<StrokeSample> strokes = strokes();
    try (WorkerPool workers = new WorkerPool("fit", options.threads())) {
      Judgement judged = Judgement.of(fitter(), strokes, classes(), corrects, workers);
      return new Judgement(
          judged.classes(), Stream.concat(notes.stream(), judged.notes().stream()).toList());
    }
  }

  /**
   * Writes the taught model.
   *
   * @return the share of pixels on which its INT8 form gives the same class; none without that form
   */
  public OptionalDouble save(LessonFiles files) {
    List<StrokeSample> strokes = strokes();
    List<float[]> ground = backgroundFeatures();
    List<float[]> typical =
        Stream.concat(ground.stream(), strokes.stream().flatMap(stroke -> stroke.pixels().stream()))
            .toList();
    TaughtRecord record = earlier.after(corrects, List.copyOf(imageNames), strokes, ground);
    TaughtModel model = new TaughtModel(backbone, head(), classes(), record, options, typical);
    ModelProto main = model.onnx();
    Optional<TaughtModel.Int8Form> int8 = model.int8Form(main, background.tiles());
    files.write(
        main,
        int8.map(TaughtModel.Int8Form::onnx),
        NextPlaces.asGeoJson(background.pixels(), head(), classes()));
    return int8.stream().mapToDouble(TaughtModel.Int8Form::agreement).findFirst();
  }

  @Override
  public void close() {
    cache.close();
  }
}
