package dev.nadir.train;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.classes.ClassList;
import dev.nadir.eval.LabelCodes;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.json.Json;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.MetadataWriter;
import dev.nadir.model.ModelExport;
import dev.nadir.nets.Dinov2;
import dev.nadir.nets.Networks;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pretrained.HeadFile;
import dev.nadir.train.TrainingListener.Stage;
import dev.nadir.train.data.SceneStore;
import dev.nadir.train.data.TeacherMaps;
import dev.nadir.train.data.TrainingFolder;
import dev.nadir.train.recipe.Loss;
import dev.nadir.train.recipe.Recipe;
import dev.nadir.train.weights.InitialWeights;
import dev.nadir.train.weights.WeightSource;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link TrainingJob}, from datasets to a model file:
 *
 * <ol>
 *   <li>It loads the first weights, and decodes the images and labels.
 *   <li>A teacher, if there is one, computes its predictions for each image.
 *   <li>The {@link TrainingLoop} learns, from the checkpoint if there is one.
 *   <li>The kept weights are calibrated on the validation data, and written as ONNX.
 * </ol>
 */
public final class Trainer {
  private final TrainingJob job;
  private final @Nullable Teacher teacher;
  private final Learner.Factory learners;
  private final TrainingListener listener;
  private final Network network;
  private final InitialWeights initial;
  private final LabelCodes codes;
  private final LearningCurves curves;

  private Trainer(
      TrainingJob job,
      WeightSource source,
      @Nullable Teacher teacher,
      Learner.Factory learners,
      TrainingListener listener) {
    this.job = job;
    this.teacher = teacher;
    this.learners = learners;
    this.listener = listener;
    Recipe recipe = job.recipe();
    ClassList classes = job.data().classes();
    Network plain = Networks.build(recipe.network(), classes.size());
    SampleFormat format = job.data().readOptions().format();
    if (!format.equals(SampleFormat.RGB_BYTES)
        && (teacher != null || plain.frozenBackbone() != null)) {
      throw new BadInputException(
          Message.of(
              teacher != null ? Setting.TEACHER : plain.name(),
              " takes only three bands, stretched to bytes; the images are read as "
                  + format.describe()));
    }
    boolean imitatesFeatures =
        teacher != null && recipe.objective().losses().contains(Loss.FEATURES);
    network =
        imitatesFeatures
            ? plain.withFeatureHead(TeacherMaps.FEATURE_CHANNELS)
            : plain.withBands(format.bands());
    initial = source.load(network, classes, recipe.seed());
    codes = new LabelCodes(classes);
    curves = new LearningCurves(job.data().keepsBestWeights());
  }

  /** Trains, writes the model, and removes the checkpoint. */
  public static TrainingResult run(
      TrainingJob job,
      WeightSource source,
      @Nullable Teacher teacher,
      Learner.Factory learners,
      TrainingListener listener) {
    return new Trainer(job, source, teacher, learners, listener).train();
  }

  private TrainingResult train() {
    List<TrainingFolder.Labelled> validationFolders = job.data().validationFolders();
    try (OutputFile modelFile = OutputFile.reserve(job.output(), job.overwrite());
        SceneStore training = new SceneStore(job.data().trainingFolders(), codes, modelFile);
        SceneStore validation =
            validationFolders.isEmpty()
                ? null
                : new SceneStore(validationFolders, codes, modelFile)) {
      job.description().bands().notes().forEach(listener::onNote);
      training.notes().forEach(listener::onNote);
      Provenance expected =
          Provenance.describe(job, training, validation, codes, initial.origin(), teacher);
      Optional<Checkpoint> checkpoint = readCheckpoint(expected);
      // A resumed run records the model that it really began from. An earlier release of Nadir
      // may have supplied that model.
      Provenance provenance =
          checkpoint.flatMap(Checkpoint::fromSha256).map(expected::withFromSha256).orElse(expected);
      float[] classWeights =
          job.recipe().objective().weightsFor(codes.classes(), training.classPixels());
      if (teacher != null) {
        addTeacherMaps(teacher, training);
      }

      Recipe recipe = job.recipe();
      int firstStep = checkpoint.map(Checkpoint::step).orElse(0);
      Provenance.Finished finished;
      try (BatchSupply batches =
              batches(training, validation == null ? training : validation, modelFile);
          Learner learner =
              learners.createLearner(
                  network, initial.weights(), recipe, codes, classWeights, job.threads())) {
        TrainingLoop loop = new TrainingLoop(job, learner, codes, curves, batches);
        listener.onStart(firstStep, learner);
        checkpoint.ifPresentOrElse(
            loop::restore, () -> loop.refitBatchNorm(initial.pretrainedConvolutions()));
        loop.run(Json.write(provenance), firstStep, listener);
        Double temperature = validation == null ? null : loop.temperature();
        finished =
            new Provenance.Finished(
                provenance, learner.numberFormat(), curves.bestPoint().step(), temperature);
      }

      ModelProto model = export(finished);
      write(
          training.scaling().map(raw -> MetadataWriter.withNormalisation(model, raw)).orElse(model),
          modelFile);
      return new TrainingResult(firstStep, curves.bestPoint(), finished.temperature());
    }
  }

  private Optional<Checkpoint> readCheckpoint(Provenance expected) {
    Path file = job.checkpointFile();
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    Checkpoint checkpoint = Checkpoint.read(file);
    if (!checkpoint.isFrom(expected)) {
      throw new BadInputException(
          file,
          "is from a run with other options or data: "
              + checkpoint.provenanceJson()
              + "\nRepeat that command to resume it, or delete the checkpoint to start anew.");
    }
    return Optional.of(checkpoint);
  }

  private void addTeacherMaps(Teacher teacher, SceneStore training) {
    try (FrozenNetwork teacherNetwork =
        learners.createFrozen(teacher.network(), teacher.weights(), job.threads())) {
      TeacherCache cache =
          new TeacherCache(teacher, teacherNetwork, job.data().classes(), training);
      training.addTeacherMaps(
          cache::mapsOf, (done, total) -> listener.onPreparation(Stage.TEACHER, done, total));
    }
  }

  private BatchSupply batches(SceneStore training, SceneStore validation, OutputFile modelFile) {
    Layer backboneOutput = network.frozenBackbone();
    if (backboneOutput == null) {
      int teacherClasses = teacher == null ? 0 : job.data().classes().size();
      return BatchSupply.fresh(job.recipe(), network, training, validation, teacherClasses);
    }
    try (FrozenNetwork backbone =
        learners.createFrozen(network, initial.weights(), job.threads())) {
      return BatchSupply.cached(
          job.recipe(),
          backboneOutput,
          backbone,
          training,
          validation,
          modelFile,
          (done, total) -> listener.onPreparation(Stage.BACKBONE, done, total));
    }
  }

  private ModelProto export(Provenance.Finished finished) {
    // The learner holds no weights of a frozen backbone, so they come from the initial weights.
    Map<String, float[]> arrays = new HashMap<>(initial.weights().arrays());
    arrays.putAll(curves.bestWeights().arrays());
    Weights weights = new Weights(arrays);
    Double temperature = finished.temperature();
    if (temperature != null) {
      weights = Calibration.apply(network, weights, temperature);
    }
    ModelProto model = ModelExport.toOnnx(network, weights, job.data().classes(), finished);
    if (temperature != null) {
      model = MetadataWriter.markCalibrated(model);
    }
    if (network.frozenBackbone() != null) {
      model = MetadataWriter.withTile(model, Dinov2.TILE_PX);
    }
    return job.description().addTo(model);
  }

  private void write(ModelProto model, OutputFile modelFile) {
    modelFile.append(ByteBuffer.wrap(model.toByteArray()));
    modelFile.commit();
    try {
      Files.deleteIfExists(job.checkpointFile());
    } catch (IOException e) {
      throw new NadirException(
          job.checkpointFile() + ": cannot be removed: " + InputFile.reason(e), e);
    }
    Path headOutput = job.headOutput();
    if (headOutput != null) {
      HeadFile.extractFrom(model).content().write(headOutput);
    }
  }
}
