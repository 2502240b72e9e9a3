package dev.nadir.train.torch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.classes.ClassFile;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.core.SegmentationCore;
import dev.nadir.demo.DemoScene;
import dev.nadir.eval.LabelCodes;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Parameter;
import dev.nadir.graph.builder.Weights;
import dev.nadir.labels.Dataset;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.Shaken;
import dev.nadir.train.FrozenNetwork;
import dev.nadir.train.Learner;
import dev.nadir.train.Teacher;
import dev.nadir.train.data.Augmenter;
import dev.nadir.train.data.Batch;
import dev.nadir.train.data.SceneStore;
import dev.nadir.train.data.TeacherMaps;
import dev.nadir.train.data.TrainingFolder;
import dev.nadir.train.recipe.OptimizerConfig;
import dev.nadir.train.recipe.Recipe;
import dev.nadir.train.recipe.Recipes;
import dev.nadir.train.weights.InitialWeights;
import dev.nadir.train.weights.ModelWeights;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LearningTest {
  @TempDir Path folder;

  private static Learner learner(
      Network network, Weights weights, Recipe recipe, ComputeDevice compute) {
    float[] classWeights = new float[network.scores().channels()];
    Arrays.fill(classWeights, 1);
    return new TorchLearner(
        network,
        weights,
        recipe,
        new LabelCodes(ClassList.numbered(classWeights.length)),
        classWeights,
        compute);
  }

  private static Batch noise(int sidePx) {
    Batch batch = Batch.allocate(2, sidePx);
    Random random = new Random(5);
    IntStream.range(0, batch.samples().capacity())
        .forEach(i -> batch.samples().put(i, (byte) random.nextInt()));
    IntStream.range(0, batch.labelCodes().capacity())
        .forEach(i -> batch.labelCodes().put(i, (byte) (i / 700 % 3)));
    return batch;
  }

  @ParameterizedTest
  @ValueSource(strings = {"dsanet32", "spanet", "sdrnet18", "tanet50", "acam-daffm"})
  void thePapersLossesReachEveryParameter(String name) {
    Network network = Networks.build(name, 3);
    Recipe paper = Recipes.ofPaper(name);
    // Without decay, the first momentum is the gradient itself.
    Recipe recipe =
        new Recipe(
            name,
            1,
            2,
            128,
            0.001,
            new OptimizerConfig(OptimizerConfig.Optimizer.SGD, 0, OptimizerConfig.Schedule.POLY),
            paper.objective(),
            0,
            1);
    try (Learner learner =
        learner(network, Shaken.weights(network), recipe, ComputeDevice.CPU_FP32)) {
      // On less, the dilated strips of TANet would see only padding.
      learner.trainStep(noise(128), 0, 0.001);
      Map<String, float[]> state = learner.state();
      assertThat(
              network.trainingLayers().stream()
                  .flatMap(layer -> Parameter.ownedBy(layer).stream())
                  .filter(parameter -> parameter.role().isLearned())
                  .map(Parameter::name))
          .hasSizeGreaterThan(100)
          // The query's bias is the same for all pixels, and so cancels in the softmax over them.
          .filteredOn(
              key ->
                  !key.equals("eam.query.bias")
                      && Arrays.equals(
                          state.get("mean/" + key), new float[state.get("mean/" + key).length]))
          .isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(
      value = OptimizerConfig.Optimizer.class,
      names = "MUON",
      mode = EnumSource.Mode.EXCLUDE)
  void eachOptimiserFollowsItsRule(OptimizerConfig.Optimizer optimizer) {
    try (PointerScope scope = new PointerScope()) {
      Tensor weight = Torch.tensor(new float[] {2}, 1, 1).set_requires_grad(true);
      Optimizers optimizers =
          new Optimizers(
              new OptimizerConfig(optimizer, 0.1, OptimizerConfig.Schedule.POLY),
              Map.of("w", weight),
              Set.of(),
              ComputeDevice.CPU_FP32);
      boolean decoupled = optimizer == OptimizerConfig.Optimizer.ADAMW;
      double beta2 = decoupled ? 0.99 : 0.999;
      double value = 2;
      double mean = 0;
      double square = 0;
      double peak = 0;
      for (int step = 0; step < 20; step++) {
        double slope = step == 0 ? 30 : -0.1;
        weight.mul(Torch.scalar(slope)).sum().backward();
        try (NoGradGuard guard = new NoGradGuard()) {
          optimizers.update(step, 0.01);
        }
        double gradient = slope + (decoupled ? 0 : 0.1 * value);
        value *= decoupled ? 1 - 0.01 * 0.1 : 1;
        mean = 0.9 * mean + (optimizer == OptimizerConfig.Optimizer.SGD ? 1 : 0.1) * gradient;
        square = beta2 * square + (1 - beta2) * gradient * gradient;
        peak = optimizer == OptimizerConfig.Optimizer.AMSGRAD ? Math.max(peak, square) : square;
        value -=
            0.01
                * (optimizer == OptimizerConfig.Optimizer.SGD
                    ? mean
                    : mean
                        / (1 - Math.pow(0.9, step + 1))
                        / (Math.sqrt(peak / (1 - Math.pow(beta2, step + 1))) + 1e-8));
      }
      assertThat((double) weight.item_float()).isCloseTo(value, within(1e-5));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"dsanet32", "dsanet64"})
  void weightsReadFromAModelGiveThatModelsMasks(String name) {
    Model model = Model.named("dsanet32");
    ClassList classes = SegmentationCore.classesOf(model);
    Network network = Networks.build(name, 5);
    InitialWeights start = ModelWeights.read(model, classes, network, classes, 1);
    Batch batch = Batch.allocate(1, 512);
    IntBinaryOperator picture = Images.patches(3, 90);
    IntStream.range(0, 3 * 512 * 512)
        .forEach(
            i ->
                batch
                    .samples()
                    .put(
                        i,
                        (byte) (picture.applyAsInt(i / 3 % 512, i / 3 / 512) >> 16 - i % 3 * 8)));
    try (Learner learner =
        learner(network, start.weights(), Recipes.quick(name, true), ComputeDevice.CPU_FP32)) {
      assertThat(
              Images.agreement(
                  learner.predict(batch),
                  PlainRuntime.run(model.file().onnx(), 512, 512, picture).argMax(false)))
          .isGreaterThan(0.999);
    }
  }

  @Test
  void muonMovesAKernelEquallyFarInStrongAndWeakDirections() {
    try (PointerScope scope = new PointerScope()) {
      Tensor kernel =
          Torch.tensor(new float[] {1, 1, 1, 1, 1, 1}, 2, 3, 1, 1).set_requires_grad(true);
      Muon muon = new Muon(Map.of("w", kernel), 0.1, ComputeDevice.CPU_FP32);
      // The gradient's rows are at right angles, so its singular values are their lengths.
      kernel.mul(Torch.tensor(new float[] {50, 0, 0, 0, -2, 0}, 2, 3, 1, 1)).sum().backward();
      try (NoGradGuard guard = new NoGradGuard()) {
        muon.update(0.003);
      }
      double[] singular = {50 / Math.hypot(50, 2), 2 / Math.hypot(50, 2)};
      for (int step = 0; step < 4; step++) {
        Arrays.setAll(
            singular,
            i ->
                3.4445 * singular[i]
                    - 4.775 * Math.pow(singular[i], 3)
                    + 2.0315 * Math.pow(singular[i], 5));
      }
      assertThat(Arrays.stream(singular)).allMatch(value -> value > 0.6 && value < 1.25);
      float decayed = 1 - 0.02f * 0.1f;
      assertThat(Torch.values(kernel))
          .containsExactly(
              new float[] {
                decayed - 0.02f * (float) singular[0],
                decayed,
                decayed,
                decayed,
                decayed + 0.02f * (float) singular[1],
                decayed
              },
              within(1e-5f));
    }
  }

  @Test
  void muonLeavesTheFirstAndLastConvolutionsToAdam() {
    assertThat(Muon.kernelsOf(Networks.build("dsanet32", 5).withFeatureHead(32)))
        .contains("stage0.b.kernel", "stage9.kernel", "head.a.kernel")
        .doesNotContain("stage0.a.kernel", "head.b.kernel", "featureHead.kernel");
  }

  @Test
  void aTeachersMapsAreImitatedWhereNothingIsLabelled() {
    Model model = Model.named("dsanet32");
    ClassList known = SegmentationCore.classesOf(model);
    Teacher teacher = Teacher.fromModel(model, known, 1, folder);
    Network network = teacher.network();
    Batch plain = Batch.allocate(1, 256);
    plain.samples().put(0, DemoScene.tiles(256, 256).get(1), 0, plain.samples().capacity());
    IntStream.range(0, plain.labelCodes().capacity())
        .forEach(i -> plain.labelCodes().put(i, (byte) 255));
    TeacherMaps maps;
    try (FrozenNetwork teacherNetwork =
        new TorchFrozenNetwork(network, teacher.weights(), ComputeDevice.CPU_FP32)) {
      maps =
          teacherNetwork.teacherMaps(
              new PixelBuffer(256, 256, plain.samples()),
              1,
              teacherNetwork.principalComponents(List.of(plain).iterator()));
    }
    assertThat(
            IntStream.range(0, maps.features().capacity())
                .mapToDouble(i -> Math.pow(((maps.features().get(i) & 0xff) - 128) / 16.0, 2))
                .average()
                .orElseThrow())
        .as("the features' mean variance")
        .isCloseTo(1, within(0.05));

    Batch batch =
        new Batch(1, 256, plain.format(), plain.samples(), plain.labelCodes(), maps, null);
    Recipe recipe = Recipes.muon("dsanet32", false);
    byte[] wanted;
    try (Learner same = learner(network, teacher.weights(), recipe, ComputeDevice.CPU_FP32)) {
      wanted = same.predict(batch);
    }
    Network withHead = network.withFeatureHead(TeacherMaps.FEATURE_CHANNELS);
    try (Learner student =
        learner(withHead, Weights.random(withHead, 1), recipe, ComputeDevice.CPU_FP32)) {
      assertThat(Images.agreement(student.predict(batch), wanted)).isLessThan(0.7);
      double[] losses =
          IntStream.range(0, 90)
              .mapToDouble(step -> student.trainStep(batch, step, 0.006 * (90 - step) / 90))
              .toArray();
      assertThat(Images.agreement(student.predict(batch), wanted)).isGreaterThan(0.9);
      // The features' error starts at 1, and the cross-entropy cannot fall below 0.
      assertThat(losses[89]).isLessThan(losses[0] - 1.2);
    }
  }

  /** How many classes cover a tenth or more. */
  private static long largeClasses(byte[] ids) {
    return IntStream.range(0, 5)
        .filter(
            id ->
                IntStream.range(0, ids.length).filter(i -> ids[i] == id).count() >= ids.length / 10)
        .count();
  }

  @Tag("slow")
  @Timeout(1200)
  @ParameterizedTest
  @MethodSource("dev.nadir.train.torch.ParityTest#papersNetworks")
  void eachNetworkOverfitsOneBatchOfRealImagery(String name) {
    Dataset all = Dataset.open(Needs.shared("datasets/dubai/train"), ReadOptions.COLORS);
    ClassList classes = ClassFile.read(Path.of("engines/dubai-classes.csv"));
    Batch batch = Batch.allocate(2, 128);
    byte[] truth = new byte[batch.labelCodes().capacity()];
    try (OutputFile scratch = OutputFile.reserve(folder.resolve("scratch"), false);
        SceneStore data =
            new SceneStore(
                List.of(
                    new TrainingFolder.Labelled(
                        all.filter(all.images().subList(0, 2)::contains),
                        LabelTable.of(classes),
                        1)),
                new LabelCodes(classes),
                scratch)) {
      // Much of this ground is bare, and a batch of it would be too easy.
      for (int draw = 0; largeClasses(truth) < 3; draw++) {
        assertThat(draw).as("draws for a batch of three classes").isLessThan(500);
        Augmenter.unaugmented(data, data.scaling()).fill(batch, draw);
        batch.labelCodes().get(0, truth);
      }
    }
    Network network = Networks.build(name, 5);
    try (Learner learner =
        learner(
            network,
            Weights.random(network, 1),
            Recipes.quick(name, false),
            ComputeDevice.fastest())) {
      double first = learner.trainStep(batch, 0, 1e-4);
      double last = first;
      for (int step = 1; step < 100; step++) {
        last = learner.trainStep(batch, step, 1e-3 * Math.min(step / 10.0, (100 - step) / 90.0));
      }
      byte[] predicted = learner.predict(batch);
      assertThat(last).isLessThan(first / 2);
      assertThat(
              IntStream.range(0, truth.length)
                  .filter(i -> truth[i] >= 0)
                  .mapToDouble(i -> truth[i] == predicted[i] ? 1 : 0)
                  .average()
                  .orElseThrow())
          .isGreaterThan(0.93);
    }
  }

  @BeforeAll
  static void needsLibtorch() {
    Needs.libtorch();
  }
}
