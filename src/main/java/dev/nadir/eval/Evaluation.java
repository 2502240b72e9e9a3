package dev.nadir.eval;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassFile;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.core.TileSize;
import dev.nadir.labels.Dataset;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.nets.Networks;
import dev.nadir.nets.Networks.Paper;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.Sinks;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.SharedStretch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Scores a model, or masks that were made earlier, against a dataset's labels. It chooses the
 * dataset's files, the meanings of its labels and the paper's rules, and a {@link DatasetScorer}
 * does the counting.
 */
public final class Evaluation {
  private final EvaluationRequest request;
  private final @Nullable EvaluationFiles files;
  private final Paper paper;
  private final Optional<IsprsBenchmark> benchmark;
  private final Dataset dataset;
  private final List<Note> notes = new ArrayList<>();

  /** The labels' meanings, if the user or the benchmark states them. */
  private final Optional<LabelTable> statedTable;

  private Evaluation(EvaluationRequest request, @Nullable EvaluationFiles files) {
    this.request = request;
    this.files = files;
    SegmentOptions options = request.options();
    paper = request.network().map(Networks::paperOf).orElse(Paper.DSANET);
    benchmark =
        IsprsBenchmark.find(
            request.folder(), paper, options.readOptions().inFormat(request.model().pixelFormat()));
    Dataset listed =
        benchmark.isPresent()
            ? benchmark.get().test()
            : Dataset.open(request.folder(), options.readOptionsFor(request.model()));
    ReadOptions reading =
        request.predictions() == null
            ? SharedStretch.over(listed.images(), listed.readOptions())
            : listed.readOptions();
    dataset = listed.withReadOptions(reading).withBackground(request.background());
    notes.addAll(SharedStretch.describe(reading));
    Path classFile = request.classFile();
    statedTable =
        classFile != null
            ? Optional.of(ClassFile.readLabels(classFile))
            : benchmark.map(found -> LabelTable.of(IsprsBenchmark.CLASSES));
  }

  /**
   * Scores every image. If {@code files} is given, its files are checked first, and it gets a
   * picture of each image's errors.
   */
  public static EvaluationResult run(
      EvaluationRequest request, @Nullable EvaluationFiles files, Progress progress) {
    if (request.asPaper()) {
      requireModelAndPaper(request);
    }
    Evaluation evaluation = new Evaluation(request, files);
    if (files != null) {
      files.prepare(evaluation.dataset);
    }
    Path predictions = request.predictions();
    return predictions == null
        ? evaluation.scoreModel(progress)
        : evaluation.scoreMasks(predictions, progress);
  }

  private static void requireModelAndPaper(EvaluationRequest request) {
    if (request.predictions() != null) {
      throw new BadInputException(
          Message.of(Setting.AS_PAPER, " runs a model, and ", Setting.PREDICTIONS, " runs none"));
    }
    if (request.network().isEmpty()) {
      throw new BadInputException(
          Message.of(
              request.model().name(),
              " does not say which network it is; name one with ",
              Setting.PAPER));
    }
  }

  private EvaluationResult scoreMasks(Path predictions, Progress progress) {
    DatasetScorer scorer = chooseScorer(() -> SegmentationCore.classesOf(request.model()));
    scorer.scoreMasks(predictions, progress);
    return result(scorer, /* modelRun= */ null);
  }

  private EvaluationResult scoreModel(Progress progress) {
    TestMethod method = request.asPaper() ? TestMethod.ofPaper(paper) : TestMethod.TILES;
    SegmentOptions options = method.applyTo(request.options());
    // The method's flips are left out here, or the core would refuse an unsuitable model in the
    // name of an option that the user did not give.
    SegmentOptions openingOptions = options.toBuilder().tta(request.options().tta()).build();
    try (SegmentationCore core = SegmentationCore.open(request.model(), openingOptions)) {
      TileSize tile = core.engineInfo().tile();
      method.requireSuitable(
          request.model().name(), core.engines().outputSpec(tile.width(), tile.height()));
      DatasetScorer scorer = chooseScorer(core::classes);
      requireSameClassCount(scorer.classes(), core.classes());
      AtomicReference<SegmentationInfo> lastSegmentation = new AtomicReference<>(core.engineInfo());
      scorer.scoreImages(
          (image, sink) ->
              lastSegmentation.set(
                  core.segmentInto(
                      LocatedImage.locate(image), options, Sinks.ofMask(sink), Progress.NONE)),
          progress);
      // A doubt (a note that the map may be wrong) is about one image, not about the dataset.
      SegmentationInfo segmentation = requireNonNull(lastSegmentation.get()).withoutDoubts();
      return result(
          scorer,
          new EvaluationResult.ModelRun(request.model(), segmentation, method, options.tta()));
    }
  }

  private void requireSameClassCount(ClassList listed, ClassList modelClasses) {
    // A model that gives ids and names no classes is taken to have every possible class.
    boolean countIsUnknown = modelClasses.size() == LandClass.NO_DATA;
    if (listed.size() != modelClasses.size() && !countIsUnknown) {
      Path source = Objects.requireNonNullElse(request.classFile(), request.folder());
      throw new BadInputException(
          source
              + " lists "
              + listed.size()
              + " classes, but "
              + request.model().name()
              + " has "
              + modelClasses.size());
    }
  }

  /**
   * Chooses the classes and the labels' meanings. A plain class list that the user gives is matched
   * to the model's classes by id. A table with an {@code allows} column, and a dataset's own table,
   * are matched by name if the model has those names.
   *
   * @param modelClasses is called only if needed, as it may have to run the model
   */
  private DatasetScorer chooseScorer(Supplier<ClassList> modelClasses) {
    LabelTable stated = statedTable.orElse(null);
    if (stated != null && stated.allowedClasses().isEmpty()) {
      return scorer(stated.rows(), stated);
    }
    ClassList classes = modelClasses.get();
    Predicate<LabelTable> fitsModel = table -> table.namesMissingFrom(classes).isEmpty();
    if (stated != null) {
      return scorer(fitsModel.test(stated) ? classes : stated.classes(), stated);
    }
    Optional<LabelTable> own = Dataset.readLabelTable(request.folder());
    if (request.predictions() != null) {
      // The model only supplies classes here, so the dataset's own list comes first, unless it is a
      // part of the model's.
      Optional<LabelTable> standsAlone =
          own.or(
                  () ->
                      dataset
                          .tableFromAnnotations()
                          .filter(table -> !namesOnlyClassesOf(classes, table)))
              .filter(
                  table ->
                      !fitsModel.test(table)
                          || (table.allowedClasses().isEmpty()
                              && table.rows().size() == classes.size()));
      if (standsAlone.isPresent()) {
        return scorer(standsAlone.get().classes(), standsAlone.get());
      }
    }
    own.filter(fitsModel.negate()).ifPresent(table -> notes.add(unusedListNote(table, classes)));
    return scorer(
        classes,
        own.filter(fitsModel)
            .or(() -> request.model().file().metadata().labelTable().filter(fitsModel))
            .orElse(LabelTable.of(classes)));
  }

  /** The first row of a table from annotations is a background that they do not name. */
  private static boolean namesOnlyClassesOf(ClassList classes, LabelTable fromAnnotations) {
    return fromAnnotations.rows().names().stream()
        .skip(1)
        .allMatch(name -> classes.idOf(name).isPresent());
  }

  private Note unusedListNote(LabelTable table, ClassList classes) {
    return Note.about(
        request.folder(),
        Note.Kind.LABELS,
        "its class list names '" + table.namesMissingFrom(classes).get(0),
        "', which the model does not have, so the labels are read as the model's own classes. To"
            + " match the list to those by order, give it with ",
        Setting.CLASSES);
  }

  private DatasetScorer scorer(ClassList classes, LabelTable table) {
    return new DatasetScorer(
        dataset, classes, table, files == null ? null : files::writeErrorPicture);
  }

  private EvaluationResult result(
      DatasetScorer scorer, EvaluationResult.@Nullable ModelRun modelRun) {
    Set<Integer> leftOut = benchmark.map(IsprsBenchmark::classesLeftOutOfMeans).orElse(Set.of());
    Optional<String> published =
        benchmark.flatMap(found -> request.network().flatMap(found::publishedScore));
    return new EvaluationResult(
        dataset.images().size(),
        scorer.confusion(),
        Scores.compute(scorer.confusion(), scorer.byPlace(), leftOut),
        Stream.concat(notes.stream(), scorer.notes().stream()).toList(),
        modelRun,
        benchmark.orElse(null),
        published.orElse(null));
  }
}
